use std::fmt;
use std::marker::PhantomData;

use bytemuck::Pod;
use hoscf_traits::{Complex32, Complex64, DenseTensor, Layout, Scalar, ShapeError, Tensor};
use memmap2::Mmap;

use crate::Dtype;
use crate::values::Values;

pub(crate) enum Backing {
    Loaded(Values),
    /// The entries run from `start`, which is aligned for their type, to the end of the mapping.
    Mapped {
        file: Mmap,
        start: usize,
    },
}

/// A dense tensor that owns its entries, or the mapping that they lie in.
///
/// Loaded entries start on a 64-byte boundary.
pub struct Array<T> {
    backing: Backing,
    shape: Vec<usize>,
    layout: Layout,
    scalar: PhantomData<T>,
}

impl<T: Pod> Array<T> {
    pub(crate) fn new(backing: Backing, shape: Vec<usize>, layout: Layout) -> Self {
        Self { backing, shape, layout, scalar: PhantomData }
    }

    /// The same entries in the same order, under a shape that has as many.
    pub(crate) fn viewed_as(self, shape: Vec<usize>, layout: Layout) -> Self {
        Self { shape, layout, ..self }
    }

    /// The length of each mode.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The storage order.
    pub fn layout(&self) -> Layout {
        self.layout
    }

    /// The entries in storage order.
    pub fn entries(&self) -> &[T] {
        bytemuck::cast_slice(match &self.backing {
            Backing::Loaded(values) => values.bytes(),
            Backing::Mapped { file, start } => &file[*start..],
        })
    }
}

impl<T: Scalar> DenseTensor for Array<T> {
    type Scalar = T;

    fn as_tensor(&self) -> Result<Tensor<'_, T>, ShapeError> {
        Tensor::new(self.entries(), &self.shape, self.layout)
    }
}

impl<T> fmt::Debug for Array<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Array");
        fields.field("shape", &self.shape).field("layout", &self.layout).finish_non_exhaustive()
    }
}

/// A tensor in one of the four scalar types. Each [`Array`] is a [`DenseTensor`].
#[derive(Debug)]
pub enum Data {
    /// Real, single precision.
    F32(Array<f32>),
    /// Real, double precision.
    F64(Array<f64>),
    /// Complex, single precision.
    C32(Array<Complex32>),
    /// Complex, double precision.
    C64(Array<Complex64>),
}

impl Data {
    pub(crate) fn new(dtype: Dtype, backing: Backing, shape: Vec<usize>, layout: Layout) -> Self {
        match dtype {
            Dtype::F32 => Self::F32(Array::new(backing, shape, layout)),
            Dtype::F64 => Self::F64(Array::new(backing, shape, layout)),
            Dtype::C32 => Self::C32(Array::new(backing, shape, layout)),
            Dtype::C64 => Self::C64(Array::new(backing, shape, layout)),
        }
    }

    /// Which variant this is.
    pub fn dtype(&self) -> Dtype {
        match self {
            Self::F32(_) => Dtype::F32,
            Self::F64(_) => Dtype::F64,
            Self::C32(_) => Dtype::C32,
            Self::C64(_) => Dtype::C64,
        }
    }

    /// The length of each mode.
    pub fn shape(&self) -> &[usize] {
        match self {
            Self::F32(array) => array.shape(),
            Self::F64(array) => array.shape(),
            Self::C32(array) => array.shape(),
            Self::C64(array) => array.shape(),
        }
    }
}
