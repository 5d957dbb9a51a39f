//! The methods of `ContractNarrow`, against plain loops.

use super::operands::{Padded, Random, Sums};
use super::products::{tile_gains, tile_shapes};
use crate::{Backend, ContractNarrow, NarrowType, Op, Tile};

const KINDS: [NarrowType; 6] = [
    NarrowType::U8,
    NarrowType::I8,
    NarrowType::U16,
    NarrowType::I16,
    NarrowType::F16,
    NarrowType::Bf16,
];

/// Checks `ContractNarrow`, if the back end offers it.
pub fn narrow(backend: &dyn Backend) {
    backend.narrow_kernels().into_iter().for_each(check);
}

/// A skipped call is still answered, only slowly, so nothing else would show it.
fn check(kernels: &dyn ContractNarrow) {
    let (random, mut ran_any) = (&mut Random::default(), false);
    let mut ran = |method: &str, kind: NarrowType, ran: bool| {
        let is_claimed = kernels.narrow_types().contains(&kind);
        assert!(ran || !is_claimed, "{method} skips {kind:?}, which narrow_types() claims");
        ran_any |= ran;
        ran
    };
    // Seven cases a round, so that each type meets each row length, with and without gaps.
    let kinds = KINDS.into_iter().chain([NarrowType::F16]).cycle();
    for (dims @ [slabs, rows, cols], (case, kind)) in tile_shapes().zip(kinds.enumerate()) {
        let row_stride = cols + case % 2;
        let (strides, size) = ([rows * row_stride + case % 3, row_stride], kind.size());
        let (bytes, values) = finite_entries(kind, slabs * strides[0], random);
        let wide = Tile::new(&values, dims, strides);
        let narrow = Tile::new(&bytes[1..], [slabs, rows, cols * size], strides.map(|s| s * size));
        let case = format!("{dims:?} of {kind:?} with strides {strides:?}");

        let weights = dims.map(|length| Padded::vector(random, length));
        let weights @ [_, q, r] = weights.each_ref().map(Padded::get);
        let mut sums = [slabs * rows, slabs * cols, rows * cols].map(|len| Sums::new(random, len));
        let outputs = sums.each_mut().map(Sums::output);
        if ran(
            "contract_narrow_tile",
            kind,
            kernels.contract_narrow_tile(kind, narrow, weights, outputs),
        ) {
            tile_gains(wide, weights, &mut sums);
        }
        sums.iter().for_each(|sums| sums.verify(&format!("contract_narrow_tile of {case}")));

        for (op, x, outputs) in [(Op::Plain, r, rows), (Op::Transposed, q, cols)] {
            let mut y = Sums::new(random, outputs);
            if ran(
                "matvec_narrow",
                kind,
                kernels.matvec_narrow(kind, op, narrow.slab(0), x, y.output()),
            ) {
                for (j, k) in (0..rows).flat_map(|j| (0..cols).map(move |k| (j, k))) {
                    let (to, from) = if op == Op::Plain { (j, k) } else { (k, j) };
                    y.gains(to, wide.slab(0).row(j)[k], x[from]);
                }
            }
            y.verify(&format!("matvec_narrow of {case}, {op:?}"));
        }
    }
    assert!(ran_any, "narrow_kernels() offers kernels that skip every type; return None instead");
}

/// Random entries and their values. The bytes start at index 1, where they are not aligned.
fn finite_entries(kind: NarrowType, count: usize, random: &mut Random) -> (Vec<u8>, Vec<f64>) {
    let (mut bytes, mut values) = (vec![0], Vec::new());
    while values.len() < count {
        let (entry, mut value) = (((random.real() * 32768.0) as i16).to_ne_bytes(), [0.0]);
        kind.widen(&entry, &mut value);
        // A few huge bfloat16 would hide mistakes in all the others.
        if value[0].abs() <= 65536.0 {
            bytes.extend(&entry[..kind.size()]);
            values.extend(value);
        }
    }
    (bytes, values)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Matrix;

    /// Claims these types, and skips every call.
    struct Idle(&'static [NarrowType]);

    impl ContractNarrow for Idle {
        fn narrow_types(&self) -> &[NarrowType] {
            self.0
        }

        fn matvec_narrow(
            &self,
            _: NarrowType,
            _: Op,
            _: Matrix<'_, u8>,
            _: &[f64],
            _: &mut [f64],
        ) -> bool {
            false
        }

        fn contract_narrow_tile(
            &self,
            _: NarrowType,
            _: Tile<'_, u8>,
            _: [&[f64]; 3],
            _: [&mut [f64]; 3],
        ) -> bool {
            false
        }
    }

    #[test]
    #[should_panic = "skips I16"]
    fn skipping_a_claimed_type_fails() {
        check(&Idle(&[NarrowType::I16]));
    }

    #[test]
    #[should_panic = "skip every type"]
    fn offering_kernels_that_do_nothing_fails() {
        check(&Idle(&[]));
    }
}
