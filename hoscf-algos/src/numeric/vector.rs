//! Short loops over the vectors that live between passes.

use hoscf_traits::Wide;

/// The real form of a vector: itself, or its real and imaginary parts interleaved.
pub fn reals<W: Wide>(x: &[W]) -> &[f64] {
    bytemuck::cast_slice(x)
}

pub fn reals_mut<W: Wide>(x: &mut [W]) -> &mut [f64] {
    bytemuck::cast_slice_mut(x)
}

/// Re⟨x, y⟩, the inner product of the real forms.
pub fn dot<W: Wide>(x: &[W], y: &[W]) -> f64 {
    // Separate sums let the compiler vectorise.
    let ((x, x_rest), (y, y_rest)) = (reals(x).as_chunks::<16>(), reals(y).as_chunks::<16>());
    let mut sums = [0.0; 16];
    for (x, y) in x.iter().zip(y) {
        for lane in 0..16 {
            sums[lane] += x[lane] * y[lane];
        }
    }
    x_rest.iter().zip(y_rest).fold(sums.iter().sum(), |sum: f64, (x, y)| sum + x * y)
}

/// ⟨x, y⟩, with x conjugated.
pub fn inner<W: Wide>(x: &[W], y: &[W]) -> W {
    if W::COMPLEX {
        x.iter().zip(y).map(|(x, &y)| x.conjugate() * y).sum()
    } else {
        W::from_parts(dot(x, y), 0.0)
    }
}

pub fn norm<W: Wide>(x: &[W]) -> f64 {
    dot(x, x).sqrt()
}

/// `y += a·x`.
pub fn add_scaled<W: Wide>(y: &mut [W], a: W, x: &[W]) {
    y.iter_mut().zip(x).for_each(|(y, &x)| *y += a * x);
}

pub fn scale<W: Wide>(x: &mut [W], by: f64) {
    x.iter_mut().for_each(|x| *x *= by);
}

pub fn conjugated<W: Wide>(x: &[W]) -> Vec<W> {
    x.iter().map(|x| x.conjugate()).collect()
}

pub fn moduli<W: Wide>(x: &[W]) -> Vec<W> {
    x.iter().map(|x| W::from_parts(x.modulus(), 0.0)).collect()
}

/// The unit scalar with the direction of `z`; 1 for zero.
pub fn phase<W: Wide>(z: W) -> W {
    let modulus = z.modulus();
    if modulus > 0.0 { W::from_parts(z.re() / modulus, z.im() / modulus) } else { W::one() }
}

/// Sets `unit` to the direction of `x`, at any scale. If `x` is zero or not finite, leaves `unit`
/// as it was and returns false.
pub fn set_direction<W: Wide>(unit: &mut [W], x: &[W]) -> bool {
    let length = norm(x);
    if (1e-140..1e140).contains(&length) {
        unit.iter_mut().zip(x).for_each(|(unit, &x)| *unit = x * length.recip());
        return true;
    }
    let largest = reals(x).iter().fold(0.0, |largest: f64, x| largest.max(x.abs()));
    if largest == 0.0 || largest.is_infinite() || length.is_nan() {
        return false;
    }
    reals_mut(unit).iter_mut().zip(reals(x)).for_each(|(unit, x)| *unit = x / largest);
    scale(unit, norm(unit).recip());
    true
}

/// Sets `product` to the Kronecker product of `vectors`, the last running fastest.
pub fn kronecker<'a, W: Wide>(vectors: impl IntoIterator<Item = &'a [W]>, product: &mut Vec<W>) {
    product.clear();
    product.push(W::one());
    for vector in vectors {
        let done = product.len();
        product.resize(done * vector.len(), W::zero());
        // Backwards, so that no entry is overwritten before it is used.
        for i in (0..done).rev() {
            let leading = product[i];
            let run = &mut product[i * vector.len()..][..vector.len()];
            run.iter_mut().zip(vector).for_each(|(entry, &v)| *entry = leading * v);
        }
    }
}

/// The real symmetric matrix that acts on [`reals`] as the Hermitian `matrix` does on vectors.
pub fn real_form<W: Wide>(matrix: Vec<W>, n: usize) -> Vec<f64> {
    if !W::COMPLEX {
        return matrix.into_iter().map(W::re).collect();
    }
    let mut real = Vec::with_capacity(4 * n * n);
    for row in matrix.chunks(n) {
        real.extend(row.iter().flat_map(|z| [z.re(), -z.im()]));
        real.extend(row.iter().flat_map(|z| [z.im(), z.re()]));
    }
    real
}
