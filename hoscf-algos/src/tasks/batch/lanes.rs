//! One number for each start of a block, in single precision. Fixed lengths let the compiler hold
//! them in SIMD registers. Nothing is fused, so every instruction set gives the same bits.

use bytemuck::{Pod, Zeroable};

/// The starts of a block: two AVX2 registers.
pub const WIDTH: usize = 16;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Lanes(pub [f32; WIDTH]);

/// The real part, and if `PARTS` is 2 the imaginary part.
pub type Numbers<const PARTS: usize> = [Lanes; PARTS];

impl Lanes {
    pub const ZERO: Self = Self([0.0; WIDTH]);

    #[inline(always)]
    pub fn from_fn(lane: impl Fn(usize) -> f32) -> Self {
        let mut lanes = Self::ZERO;
        for index in 0..WIDTH {
            lanes.0[index] = lane(index);
        }
        lanes
    }

    /// Of numbers that are not negative. Those order as their bits do, and unlike that of floats the
    /// maximum of integers may be taken in any order, so it is vectorised.
    #[inline(always)]
    pub fn largest(&self) -> f32 {
        let bits = self.0.iter().fold(0, |largest: i32, x| largest.max(x.to_bits() as i32));
        f32::from_bits(bits as u32)
    }
}

/// `sum + a·b`, where `a(part, lane)` is either one number for all lanes or one for each.
#[inline(always)]
fn add_product<const PARTS: usize>(
    sum: &mut Numbers<PARTS>,
    a: impl Fn(usize, usize) -> f32,
    b: &Numbers<PARTS>,
) {
    let im = PARTS - 1;
    for lane in 0..WIDTH {
        sum[0].0[lane] += a(0, lane) * b[0].0[lane];
        if PARTS == 2 {
            sum[0].0[lane] -= a(im, lane) * b[im].0[lane];
            sum[im].0[lane] += a(0, lane) * b[im].0[lane] + a(im, lane) * b[0].0[lane];
        }
    }
}

/// Σ `shared[i]`·`b[i]`, where all lanes share the first factor.
#[inline(always)]
pub fn shared_dot<const PARTS: usize>(
    shared: &[[f32; PARTS]],
    b: &[Numbers<PARTS>],
) -> Numbers<PARTS> {
    let mut sum = [Lanes::ZERO; PARTS];
    for (a, b) in shared.iter().zip(b) {
        add_product(&mut sum, |part, _| a[part], b);
    }
    sum
}

/// `sums[row]` = Σ `matrix[row, i]`·`b[i]`. Rows go three at a time, which share each load of `b`
/// and hide one another's latency.
#[inline(always)]
pub fn shared_multiply<const PARTS: usize>(
    mut matrix: &[[f32; PARTS]],
    b: &[Numbers<PARTS>],
    sums: &mut [Numbers<PARTS>],
) {
    let (triples, rest) = sums.as_chunks_mut::<3>();
    for triple in triples {
        let len = b.len();
        let (first, second, third) =
            (&matrix[..len], &matrix[len..][..len], &matrix[2 * len..][..len]);
        let mut sums = [[Lanes::ZERO; PARTS]; 3];
        for (i, b) in b.iter().enumerate() {
            add_product(&mut sums[0], |part, _| first[i][part], b);
            add_product(&mut sums[1], |part, _| second[i][part], b);
            add_product(&mut sums[2], |part, _| third[i][part], b);
        }
        (*triple, matrix) = (sums, &matrix[3 * len..]);
    }
    for sum in rest {
        (*sum, matrix) = (shared_dot(matrix, b), &matrix[b.len()..]);
    }
}

/// Σ `a[i·step]`·`b[i]`.
#[inline(always)]
pub fn dot<const PARTS: usize>(
    a: &[Numbers<PARTS>],
    step: usize,
    b: &[Numbers<PARTS>],
) -> Numbers<PARTS> {
    let mut sum = [Lanes::ZERO; PARTS];
    for (i, b) in b.iter().enumerate() {
        let a = &a[i * step];
        add_product(&mut sum, |part, lane| a[part].0[lane], b);
    }
    sum
}

#[inline(always)]
pub fn product<const PARTS: usize>(a: &Numbers<PARTS>, b: &Numbers<PARTS>) -> Numbers<PARTS> {
    let im = PARTS - 1;
    let mut product = [Lanes::from_fn(|lane| a[0].0[lane] * b[0].0[lane]); PARTS];
    if PARTS == 2 {
        product[0] = Lanes::from_fn(|l| product[0].0[l] - a[im].0[l] * b[im].0[l]);
        product[im] = Lanes::from_fn(|l| a[0].0[l] * b[im].0[l] + a[im].0[l] * b[0].0[l]);
    }
    product
}

/// The squared length of each lane's vector.
#[inline(always)]
pub fn squares<const PARTS: usize>(vector: &[Numbers<PARTS>]) -> Lanes {
    let mut sum = Lanes::ZERO;
    for part in vector.as_flattened() {
        sum = Lanes::from_fn(|lane| sum.0[lane] + part.0[lane] * part.0[lane]);
    }
    sum
}

/// Conjugates each lane's vector and scales it to length 1, and returns the lengths. Zero stays.
#[inline(always)]
pub fn normalise_conjugate<const PARTS: usize>(vector: &mut [Numbers<PARTS>]) -> Lanes {
    let squares = squares(vector);
    let lengths = Lanes::from_fn(|lane| (squares.0[lane] + f32::MIN_POSITIVE).sqrt());
    let scales = Lanes::from_fn(|lane| 1.0 / lengths.0[lane]);
    for entry in vector {
        for (part, sign) in entry.iter_mut().zip([1.0, -1.0]) {
            *part = Lanes::from_fn(|lane| sign * scales.0[lane] * part.0[lane]);
        }
    }
    lengths
}
