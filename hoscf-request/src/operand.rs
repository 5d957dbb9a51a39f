//! A tensor of any type that the solver takes.

use hoscf::{
    Complex32, Complex64, CpTensor, DenseTensor, EdgeTensor, Error, Implicit, ImplicitTensor,
    NarrowTensor, ShapeError, SparseTensor, Tensor, TensorTrain, TuckerTensor,
};
use hoscf_io::{Data, Dtype, Narrow, SparseArray, SparseValues, Stored};

/// A borrowed tensor. Each way of storing one is a variant, with a line in `by_scalar`.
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

/// An operand with its storage hidden, so that each call is compiled once for each scalar type.
pub(crate) enum ByScalar<'a> {
    F32(&'a dyn hoscf::Operand<Scalar = f32>),
    F64(&'a dyn hoscf::Operand<Scalar = f64>),
    C32(&'a dyn hoscf::Operand<Scalar = Complex32>),
    C64(&'a dyn hoscf::Operand<Scalar = Complex64>),
}

/// Evaluates `body` with `tensor` bound to what `operand` holds, whatever its type.
macro_rules! with_tensor {
    ($operand:expr, |$tensor:ident| $body:expr) => {
        match $operand.by_scalar().0 {
            $crate::operand::ByScalar::F32($tensor) => $body,
            $crate::operand::ByScalar::F64($tensor) => $body,
            $crate::operand::ByScalar::C32($tensor) => $body,
            $crate::operand::ByScalar::C64($tensor) => $body,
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
        self.by_scalar().1
    }

    /// The type that it is computed in.
    pub fn dtype(&self) -> Dtype {
        match self.by_scalar().0 {
            ByScalar::F32(_) => Dtype::F32,
            ByScalar::F64(_) => Dtype::F64,
            ByScalar::C32(_) => Dtype::C32,
            ByScalar::C64(_) => Dtype::C64,
        }
    }

    /// The tensor, and its shape.
    pub(crate) fn by_scalar(&self) -> (ByScalar<'_>, Vec<usize>) {
        match self {
            Self::F32(tensor) => (ByScalar::F32(tensor), tensor.shape().to_vec()),
            Self::F64(tensor) => (ByScalar::F64(tensor), tensor.shape().to_vec()),
            Self::C32(tensor) => (ByScalar::C32(tensor), tensor.shape().to_vec()),
            Self::C64(tensor) => (ByScalar::C64(tensor), tensor.shape().to_vec()),
            Self::Narrow(tensor) => (ByScalar::F64(tensor), tensor.shape().to_vec()),
            Self::SparseF32(tensor) => (ByScalar::F32(tensor), tensor.shape().to_vec()),
            Self::SparseF64(tensor) => (ByScalar::F64(tensor), tensor.shape().to_vec()),
            Self::SparseC32(tensor) => (ByScalar::C32(tensor), tensor.shape().to_vec()),
            Self::SparseC64(tensor) => (ByScalar::C64(tensor), tensor.shape().to_vec()),
            Self::EdgesF64(tensor) => (ByScalar::F64(tensor), tensor.shape().to_vec()),
            Self::EdgesC64(tensor) => (ByScalar::C64(tensor), tensor.shape().to_vec()),
            Self::CpF64(tensor) => (ByScalar::F64(tensor), tensor.shape().to_vec()),
            Self::CpC64(tensor) => (ByScalar::C64(tensor), tensor.shape().to_vec()),
            Self::TuckerF64(tensor) => (ByScalar::F64(tensor), tensor.shape().to_vec()),
            Self::TuckerC64(tensor) => (ByScalar::C64(tensor), tensor.shape().to_vec()),
            Self::TrainF64(tensor) => (ByScalar::F64(tensor), tensor.shape().to_vec()),
            Self::TrainC64(tensor) => (ByScalar::C64(tensor), tensor.shape().to_vec()),
            Self::ImplicitF32(tensor) => (ByScalar::F32(tensor), tensor.shape().to_vec()),
            Self::ImplicitF64(tensor) => (ByScalar::F64(tensor), tensor.shape().to_vec()),
            Self::ImplicitC32(tensor) => (ByScalar::C32(tensor), tensor.shape().to_vec()),
            Self::ImplicitC64(tensor) => (ByScalar::C64(tensor), tensor.shape().to_vec()),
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
