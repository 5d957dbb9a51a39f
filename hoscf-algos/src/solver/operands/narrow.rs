use hoscf_traits::{Layout, NarrowType, ShapeError, Tensor, entry_count};

use super::{Call, Operand};
use crate::Error;
use crate::source::{Entries, Modes, Run, Storage, View};

/// A dense tensor of 8-bit or 16-bit entries, which are borrowed and read where they lie.
///
/// It is solved in double precision, like its `f64` copy, without the memory of one. Only a
/// fit to a tensor with [missing](crate::Solver::missing) entries makes that copy.
#[derive(Clone, Debug)]
pub struct NarrowTensor<'a> {
    kind: NarrowType,
    bytes: &'a [u8],
    shape: Vec<usize>,
    layout: Layout,
}

macro_rules! constructors {
    ($($name:ident($stored:ty) is $kind:ident: $what:literal;)*) => {$(
        #[doc = concat!("Borrows ", $what, ".")]
        ///
        /// # Errors
        /// As [`Tensor::new`].
        pub fn $name(
            entries: &'a [$stored],
            shape: &[usize],
            layout: Layout,
        ) -> Result<Self, ShapeError> {
            Self::checked(NarrowType::$kind, bytemuck::cast_slice(entries), shape, layout)
        }
    )*};
}

impl<'a> NarrowTensor<'a> {
    constructors! {
        from_u8(u8) is U8: "unsigned bytes";
        from_i8(i8) is I8: "signed bytes";
        from_u16(u16) is U16: "unsigned 16-bit integers";
        from_i16(i16) is I16: "signed 16-bit integers";
        from_f16_bits(u16) is F16: "the bits of IEEE half-precision numbers, such as `half::f16`";
        from_bf16_bits(u16) is Bf16: "the bits of bfloat16 numbers, such as `half::bf16`";
    }

    /// The length of each mode.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The storage order.
    pub fn layout(&self) -> Layout {
        self.layout
    }

    fn widened(&self, available: u64) -> Result<Vec<f64>, Error> {
        let (count, mut copy) = (self.bytes.len() / self.kind.size(), Vec::new());
        let needed = count as u64 * size_of::<f64>() as u64;
        if needed > available || copy.try_reserve_exact(count).is_err() {
            return Err(Error::Memory { needed, available });
        }
        copy.resize(count, 0.0);
        self.kind.widen(self.bytes, &mut copy);
        Ok(copy)
    }

    fn checked(
        kind: NarrowType,
        bytes: &'a [u8],
        shape: &[usize],
        layout: Layout,
    ) -> Result<Self, ShapeError> {
        let (expected, found) = (entry_count(shape)?, bytes.len() / kind.size());
        if found != expected {
            return Err(ShapeError::Length { expected, found });
        }
        Ok(Self { kind, bytes, shape: shape.to_vec(), layout })
    }
}

impl Operand for NarrowTensor<'_> {
    type Scalar = f64;

    // Inline, so that only a program that has such a tensor compiles its passes.
    #[inline]
    fn open(&self, call: Call<'_, f64>) -> Result<(), Error> {
        let modes = Modes::new(&self.shape, self.layout);
        let resources = call.admit(&self.shape, &modes)?;
        let runs = [Run { offset: 0, entries: self.bytes }];
        match Entries::open(self.kind, &runs, resources) {
            Ok((mut source, size)) => call.run(&mut source, resources, size),
            Err(Error::NotFinite { nans: 1.., .. }) if call.solver.settings.missing => {
                let copy = self.widened(call.solver.settings.limit())?;
                return Tensor::new(copy, &self.shape, self.layout)?.open(call);
            }
            Err(error) => return Err(error),
        }
        Ok(())
    }

    fn view(&self) -> Result<View<'_, f64>, Error> {
        let read = |offset: usize, out: &mut [f64]| {
            self.kind.widen(&self.bytes[offset * self.kind.size()..], out);
        };
        let storage = Storage::Dense { layout: self.layout, read: Box::new(read) };
        Ok(View { shape: self.shape.clone(), storage })
    }
}
