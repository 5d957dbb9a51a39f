//! A tensor of any type that the solver takes.

use hoscf::{
    Complex32, Complex64, CpTensor, DenseTensor, EdgeTensor, Error, Implicit, ImplicitTensor,
    NarrowTensor, ShapeError, SparseTensor, Tensor, TensorTrain, TuckerTensor,
};
use hoscf_io::{Data, Dtype, Narrow, SparseArray, SparseValues, Stored};

/// A borrowed tensor. Each way of storing one is a variant, with a line in each `match` here.
#[derive(Debug)]
pub enum Operand<'a> {
    /// Dense and real, in single precision.
    F32(Tensor<'a, f32>),
    /// Dense and real, in double precision.
    F64(Tensor<'a, f64>),
    /// Dense and complex, in single precision.
    C32(Tensor<'a, Complex32>),
    /// Dense and complex, in double precision.
    C64(Tensor<'a, Complex64>),
    /// Dense and real, in one or two bytes an entry.
    Narrow(NarrowTensor<'a>),
    /// Sparse and real, in single precision.
    SparseF32(SparseTensor<'a, f32>),
    /// Sparse and real, in double precision.
    SparseF64(SparseTensor<'a, f64>),
    /// Sparse and complex, in single precision.
    SparseC32(SparseTensor<'a, Complex32>),
    /// Sparse and complex, in double precision.
    SparseC64(SparseTensor<'a, Complex64>),
    /// A list of edges, real.
    EdgesF64(EdgeTensor<'a, f64>),
    /// A list of edges, complex.
    EdgesC64(EdgeTensor<'a, Complex64>),
    /// A CP tensor, real.
    CpF64(CpTensor<'a, f64>),
    /// A CP tensor, complex.
    CpC64(CpTensor<'a, Complex64>),
    /// A Tucker tensor, real.
    TuckerF64(TuckerTensor<'a, f64>),
    /// A Tucker tensor, complex.
    TuckerC64(TuckerTensor<'a, Complex64>),
    /// A tensor train, real.
    TrainF64(TensorTrain<'a, f64>),
    /// A tensor train, complex.
    TrainC64(TensorTrain<'a, Complex64>),
    /// Implicit and real, in single precision.
    ImplicitF32(Functions<'a, f32>),
    /// Implicit and real, in double precision.
    ImplicitF64(Functions<'a, f64>),
    /// Implicit and complex, in single precision.
    ImplicitC32(Functions<'a, Complex32>),
    /// Implicit and complex, in double precision.
    ImplicitC64(Functions<'a, Complex64>),
}

type Functions<'a, T> = ImplicitTensor<&'a (dyn Implicit<Scalar = T> + Sync)>;

/// Evaluates `body` with `tensor` bound to what `operand` holds, whatever its type.
macro_rules! with_tensor {
    ($operand:expr, |$tensor:ident| $body:expr) => {
        match $operand {
            $crate::Operand::F32($tensor) => $body,
            $crate::Operand::F64($tensor) => $body,
            $crate::Operand::C32($tensor) => $body,
            $crate::Operand::C64($tensor) => $body,
            $crate::Operand::Narrow($tensor) => $body,
            $crate::Operand::SparseF32($tensor) => $body,
            $crate::Operand::SparseF64($tensor) => $body,
            $crate::Operand::SparseC32($tensor) => $body,
            $crate::Operand::SparseC64($tensor) => $body,
            $crate::Operand::EdgesF64($tensor) => $body,
            $crate::Operand::EdgesC64($tensor) => $body,
            $crate::Operand::CpF64($tensor) => $body,
            $crate::Operand::CpC64($tensor) => $body,
            $crate::Operand::TuckerF64($tensor) => $body,
            $crate::Operand::TuckerC64($tensor) => $body,
            $crate::Operand::TrainF64($tensor) => $body,
            $crate::Operand::TrainC64($tensor) => $body,
            $crate::Operand::ImplicitF32($tensor) => $body,
            $crate::Operand::ImplicitF64($tensor) => $body,
            $crate::Operand::ImplicitC32($tensor) => $body,
            $crate::Operand::ImplicitC64($tensor) => $body,
        }
    };
}
pub(crate) use with_tensor;

impl<'a> Operand<'a> {
    /// Borrows a tensor that was read from a file.
    ///
    /// # Errors
    /// If its shape is not a tensor's.
    pub fn of_stored(stored: &'a Stored) -> Result<Self, Error> {
        match stored {
            Stored::Dense(data) => Ok(Self::of_data(data)?),
            Stored::Narrow(narrow) => Ok(Self::Narrow(narrow_tensor(narrow)?)),
            Stored::Sparse(array) => Self::of_sparse(array),
            Stored::Edges(array) => Self::of_sparse(array)?.into_edges(),
            _ => unreachable!("no other storage is asked for"),
        }
    }

    fn of_sparse(array: &'a SparseArray) -> Result<Self, Error> {
        let (shape, indices) = (array.shape(), array.indices());
        match array.values() {
            SparseValues::F32(values) => {
                SparseTensor::new(shape, indices, values).map(Self::SparseF32)
            }
            SparseValues::F64(values) => {
                SparseTensor::new(shape, indices, values).map(Self::SparseF64)
            }
            SparseValues::C32(values) => {
                SparseTensor::new(shape, indices, values).map(Self::SparseC32)
            }
            SparseValues::C64(values) => {
                SparseTensor::new(shape, indices, values).map(Self::SparseC64)
            }
        }
    }

    /// Takes each entry of a sparse tensor in double precision for an edge.
    ///
    /// # Errors
    /// As [`EdgeTensor::new`], and if the tensor is of another kind.
    pub fn into_edges(self) -> Result<Self, Error> {
        match self {
            Self::SparseF64(listed) => EdgeTensor::new(listed).map(Self::EdgesF64),
            Self::SparseC64(listed) => EdgeTensor::new(listed).map(Self::EdgesC64),
            _ => Err(Error::Malformed("the weights of edges must be in double precision".into())),
        }
    }

    fn of_data(data: &'a Data) -> Result<Self, ShapeError> {
        match data {
            Data::F32(array) => array.as_tensor().map(Self::F32),
            Data::F64(array) => array.as_tensor().map(Self::F64),
            Data::C32(array) => array.as_tensor().map(Self::C32),
            Data::C64(array) => array.as_tensor().map(Self::C64),
        }
    }

    /// The length of each mode.
    pub fn shape(&self) -> Vec<usize> {
        with_tensor!(self, |tensor| tensor.shape().to_vec())
    }

    /// The type that it is computed in.
    pub fn dtype(&self) -> Dtype {
        match self {
            Self::F32(_) | Self::SparseF32(_) | Self::ImplicitF32(_) => Dtype::F32,
            Self::F64(_) | Self::Narrow(_) | Self::SparseF64(_) | Self::ImplicitF64(_) => {
                Dtype::F64
            }
            Self::CpF64(_) | Self::TuckerF64(_) | Self::TrainF64(_) => Dtype::F64,
            Self::EdgesF64(_) => Dtype::F64,
            Self::EdgesC64(_) => Dtype::C64,
            Self::C32(_) | Self::SparseC32(_) | Self::ImplicitC32(_) => Dtype::C32,
            Self::C64(_) | Self::SparseC64(_) | Self::ImplicitC64(_) => Dtype::C64,
            Self::CpC64(_) | Self::TuckerC64(_) | Self::TrainC64(_) => Dtype::C64,
        }
    }
}

fn narrow_tensor(narrow: &Narrow) -> Result<NarrowTensor<'_>, ShapeError> {
    match narrow {
        Narrow::U8(a) => NarrowTensor::from_u8(a.entries(), a.shape(), a.layout()),
        Narrow::I8(a) => NarrowTensor::from_i8(a.entries(), a.shape(), a.layout()),
        Narrow::U16(a) => NarrowTensor::from_u16(a.entries(), a.shape(), a.layout()),
        Narrow::I16(a) => NarrowTensor::from_i16(a.entries(), a.shape(), a.layout()),
        Narrow::F16(a) => NarrowTensor::from_f16_bits(a.entries(), a.shape(), a.layout()),
        _ => unreachable!("this crate is released together with hoscf-io"),
    }
}
