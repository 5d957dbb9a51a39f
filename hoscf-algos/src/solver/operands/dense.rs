use hoscf_traits::{DenseTensor, Scalar, Tensor};

use super::{Call, Needs, Operand};
use crate::Error;
use crate::source::{DenseKnown, Entries, Modes, Native, Run, Storage, View};

impl<Origin, A: DenseTensor<Origin> + ?Sized> Operand<Origin> for A {
    type Scalar = A::Scalar;

    fn open(&self, call: Call<'_, <A::Scalar as Scalar>::Wide>) -> Result<(), Error> {
        open(&self.as_tensor()?, call)
    }

    fn view(&self) -> Result<View<'_, <A::Scalar as Scalar>::Wide>, Error> {
        Ok(view(self.as_tensor()?))
    }
}

fn view<T: Scalar>(tensor: Tensor<'_, T>) -> View<'_, T::Wide> {
    let (shape, layout) = (tensor.shape().to_vec(), tensor.layout());
    let read = move |mut offset: usize, out: &mut [T::Wide]| {
        let (runs, end) = (tensor.runs(), offset + out.len());
        while offset < end {
            let entries = &runs[offset / runs[0].len()][offset % runs[0].len()..];
            let done = out.len() - (end - offset);
            out[done..].iter_mut().zip(entries).for_each(|(slot, entry)| *slot = entry.cast());
            offset += entries.len();
        }
    };
    View { shape, storage: Storage::Dense { layout, read: Box::new(read) } }
}

fn open<T: Scalar>(tensor: &Tensor<'_, T>, call: Call<'_, T::Wide>) -> Result<(), Error> {
    let modes = Modes::new(tensor.shape(), tensor.layout());
    let resources = call.admit(tensor.shape(), &modes)?;
    if call.solver.settings.missing {
        let own_bytes = DenseKnown::<T>::bytes(&modes, call.solver.thread_count());
        let resources = call.admit_with(&modes, Needs { own_bytes, ..call.needs })?;
        if let Some((mut source, size)) = DenseKnown::open(&tensor.runs(), resources)? {
            call.run_incomplete(&mut source, resources, size);
            return Ok(());
        }
    }
    let runs = tensor.runs().into_iter().enumerate();
    let runs: Vec<_> =
        runs.map(|(i, entries)| Run { offset: i * entries.len(), entries }).collect();
    let (mut source, size) = Entries::open(Native::default(), &runs, resources)?;
    call.run(&mut source, resources, size);
    Ok(())
}
