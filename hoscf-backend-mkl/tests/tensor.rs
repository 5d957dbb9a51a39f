//! Which arrays are borrowed, and that every view keeps its entries.

use hoscf_backend_mkl::ndarray::{Array, Array3, ArrayD, ArrayRef3, ShapeBuilder, arr0, s};
use hoscf_traits::{Complex32, DenseTensor, Layout, ShapeError};

/// Each entry is its own position in storage.
fn numbered() -> Array3<f64> {
    Array::from_iter((0..24).map(f64::from)).into_shape_with_order((2, 3, 4)).unwrap()
}

fn assert_borrowed<A, Origin>(array: &A, start: *const A::Scalar, shape: &[usize], layout: Layout)
where
    A: DenseTensor<Origin> + ?Sized,
{
    let tensor = array.as_tensor().unwrap();
    assert_eq!((tensor.shape(), tensor.layout()), (shape, layout));
    assert_eq!(tensor.runs()[0].as_ptr(), start);
}

#[test]
fn c_order_is_borrowed() {
    let array = numbered();
    let reference: &ArrayRef3<f64> = &array;
    assert_borrowed(&array, array.as_ptr(), &[2, 3, 4], Layout::C);
    assert_borrowed(reference, array.as_ptr(), &[2, 3, 4], Layout::C);
    assert_borrowed(&array.slice(s![1, 1.., ..]), &array[(1, 1, 0)], &[2, 4], Layout::C);
}

#[test]
fn fortran_order_is_borrowed() {
    let array = numbered();
    assert_borrowed(&array.t(), array.as_ptr(), &[4, 3, 2], Layout::Fortran);

    let shape = [2, 1, 3, 2, 2, 1, 2, 3];
    let high = ArrayD::from_elem(shape.to_vec().f(), Complex32::I);
    assert_borrowed(&high, high.as_ptr(), &shape, Layout::Fortran);
}

#[test]
fn other_views_are_copied_in_c_order() {
    let array = numbered();
    let pair = array.slice(s![0, 0, ..2]);
    let views = [
        (array.slice(s![.., 0, ..;2]).into_dyn(), vec![0.0, 2.0, 12.0, 14.0]),
        (array.slice(s![0, 0, ..;-1]).into_dyn(), vec![3.0, 2.0, 1.0, 0.0]),
        (pair.broadcast((2, 2)).unwrap().into_dyn(), vec![0.0, 1.0, 0.0, 1.0]),
    ];
    for (view, entries) in views {
        let tensor = view.as_tensor().unwrap();
        assert_eq!((tensor.shape(), tensor.layout()), (view.shape(), Layout::C));
        assert_eq!(tensor.runs(), [entries]);
    }

    let permuted = array.permuted_axes([1, 0, 2]);
    assert_eq!(permuted.as_tensor().unwrap().runs()[0][3..6], [3.0, 12.0, 13.0]);
}

#[test]
fn shapes_that_are_no_tensor_are_errors() {
    let scalar = arr0(1.0);
    assert_eq!(scalar.as_tensor().unwrap_err(), ShapeError::NoModes);
    assert_eq!(Array3::<f32>::zeros((2, 0, 3)).as_tensor().unwrap_err(), ShapeError::EmptyMode(1));

    let length = isize::MAX as usize;
    let vast = scalar.broadcast(length).unwrap();
    assert_eq!(vast.as_tensor().unwrap_err(), ShapeError::TooLarge(vec![length]));
}
