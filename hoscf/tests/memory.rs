//! The memory limit against an allocator that counts. It counts for the whole process, so this is a
//! program of its own with one test.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout as Block, System};
use std::fmt::Debug;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;

use hoscf::{
    Algorithm, BackendName, Complex64, CpTensor, Error, Init, Layout, NarrowTensor, Operand,
    Solver, SparseTensor, Tensor, TensorTrain, TuckerTensor, Wide,
};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

static HELD: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

struct Counting;

/// faer's reserved buffers, which alone are aligned to pages, are left to `address_limit`.
fn counted(block: Block) -> usize {
    if block.align() < 4096 { block.size() } else { 0 }
}

// SAFETY: every call is passed on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, block: Block) -> *mut u8 {
        PEAK.fetch_max(HELD.fetch_add(counted(block), SeqCst) + counted(block), SeqCst);
        // SAFETY: the caller's promise.
        unsafe { System.alloc(block) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, block: Block) {
        HELD.fetch_sub(counted(block), SeqCst);
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(pointer, block) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[derive(Clone, Copy, Debug)]
enum Call {
    Method(Algorithm),
    ManyStarts,
    Hosvd,
    Greedy,
    Certify,
    Prove,
    Maxima,
    Missing,
    Nonnegative,
    Symmetric,
    SymmetricMaxima,
}

const OTHER_CALLS: [Call; 9] = [
    Call::Method(Algorithm::Auto),
    Call::ManyStarts,
    Call::Hosvd,
    Call::Greedy,
    Call::Certify,
    Call::Prove,
    Call::Maxima,
    Call::Missing,
    Call::Nonnegative,
];

const SHAPES: [&[usize]; 9] = [
    &[2, 2, 9000],
    &[3000, 3, 4],
    &[40, 50, 30],
    &[150, 140, 3],
    &[300, 200],
    &[20_000],
    &[9, 8, 7, 9, 8],
    &[2; 15],
    &[4, 5, 3],
];

fn make<W: Wide>(
    call: Call,
    solver: Solver,
    tensor: &dyn Operand<Scalar = W>,
    factors: &[Vec<W>],
) -> Result<(), Error> {
    match call {
        Call::Method(algorithm) => solver.algorithm(algorithm).solve(tensor).map(drop),
        Call::ManyStarts => solver.algorithm(Algorithm::Newton).starts(5).solve(tensor).map(drop),
        Call::Hosvd => solver.init(Init::Hosvd).starts(1).solve(tensor).map(drop),
        Call::Greedy => solver.starts(12).greedy(tensor, 3).map(drop),
        Call::Certify => solver.certify(tensor, factors).map(drop),
        Call::Prove => solver.proof_budget(0.002).prove(tensor, factors).map(drop),
        Call::Maxima => solver.starts(20).maxima(tensor, 8).map(drop),
        Call::Missing => solver.missing(true).starts(20).solve(tensor).map(drop),
        Call::Nonnegative => solver.nonnegative(true).starts(20).solve(tensor).map(drop),
        Call::Symmetric => solver.starts(12).greedy_symmetric(tensor, 2).map(drop),
        Call::SymmetricMaxima => solver.starts(12).symmetric_maxima(tensor, 4).map(drop),
    }
}

/// Makes a call under the least limit that it accepts, and under a larger one. Returns what went
/// over.
fn excesses(
    rng: &mut Pcg64,
    case: impl Debug,
    call: &dyn Fn(Solver) -> Result<(), Error>,
) -> Vec<String> {
    let backend = BackendName::BUILT_IN[rng.random_range(0..BackendName::BUILT_IN.len())];
    let threads = [1, 2, 5, 16][rng.random_range(0..4)];
    let (mut limit, mut found, mut runs) = (0, Vec::new(), 0);
    while runs < 2 {
        let solver = backend.solver().unwrap().threads(threads).max_iterations(16);
        let before = HELD.load(SeqCst);
        PEAK.store(before, SeqCst);
        let result = call(solver.memory_limit(limit)).map_err(|error| match error {
            Error::InBatch { cause, .. } => *cause,
            error => error,
        });
        limit = match result {
            Err(Error::Memory { needed, available, .. }) => limit + (needed - available),
            Err(Error::FactorsTooLarge { needed, .. }) => needed,
            Err(Error::UnfoldingTooLarge { .. }) => 2 * limit,
            Err(Error::RealOnly(_) | Error::NotOffered { .. }) => break,
            result => {
                result.unwrap();
                let peak = (PEAK.load(SeqCst) - before) as u64;
                if peak > limit {
                    let case = (backend, threads, &case);
                    found.push(format!("{case:?}: {peak} bytes under a limit of {limit}"));
                }
                runs += 1;
                (limit as f64 * rng.random_range(1.2..8.0)) as u64
            }
        };
    }
    found
}

fn excesses_of<W: Wide>(
    rng: &mut Pcg64,
    (kind, shape): (&str, &[usize]),
    calls: &[Call],
    tensor: &dyn Operand<Scalar = W>,
) -> Vec<String> {
    let factors: Vec<_> = shape.iter().map(|&length| vec![W::one(); length]).collect();
    let each = |&call: &Call| {
        excesses(rng, (call, kind, shape, W::NAME), &|solver| make(call, solver, tensor, &factors))
    };
    calls.iter().flat_map(each).collect()
}

fn dense_or_sparse<W: Wide>(rng: &mut Pcg64, call: Call, shape: &[usize]) -> Vec<String> {
    let (count, density) = (shape.iter().product(), [1.0, 1.0, 0.01][rng.random_range(0..3)]);
    let mut entries = vec![W::zero(); count];
    let (mut indices, mut values) = (vec![Vec::new(); shape.len()], Vec::new());
    for (offset, entry) in entries.iter_mut().enumerate() {
        if offset == 0 || rng.random_bool(density) {
            let unknown = matches!(call, Call::Missing) && offset % 7 == 1;
            let re = if unknown { f64::NAN } else { rng.random_range(-1.0..1.0) };
            *entry = W::from_parts(re, rng.random_range(-1.0..1.0));
            values.push(*entry);
            let mut rest = offset;
            for (indices, length) in indices.iter_mut().zip(shape) {
                indices.push(rest % length);
                rest /= length;
            }
        }
    }
    let layout = [Layout::C, Layout::Fortran][rng.random_range(0..2)];
    let dense = Tensor::new(entries, shape, layout).unwrap();
    let sparse = SparseTensor::new(shape, &indices, &values).unwrap();
    match density < 1.0 && rng.random() {
        true => excesses_of(rng, ("sparse", shape), &[call], &sparse),
        false => excesses_of(rng, ("dense", shape), &[call], &dense),
    }
}

fn filled(rng: &mut Pcg64, shape: &[usize]) -> Tensor<'static, f64> {
    let entries = (0..shape.iter().product()).map(|_| rng.random_range(-1.0..1.0));
    Tensor::new(Vec::from_iter(entries), shape, Layout::C).unwrap()
}

/// In the last `order` modes an entry depends on the sum of its indices alone.
fn hankel(rng: &mut Pcg64, shape: &[usize], order: usize) -> Tensor<'static, f64> {
    let (length, counted) = (shape[shape.len() - 1], 0..shape.iter().product());
    let values = Vec::from_iter((0..order * length).map(|_| rng.random_range(-1.0..1.0)));
    let sum = |at: usize| (0..order as u32).map(|m| at / length.pow(m) % length).sum::<usize>();
    Tensor::new(Vec::from_iter(counted.map(|at| values[sum(at)])), shape, Layout::C).unwrap()
}

const SYMMETRIC_CALLS: [Call; 2] = [Call::Symmetric, Call::SymmetricMaxima];
const STORAGE_CALLS: [Call; 5] =
    [Call::Method(Algorithm::Auto), Call::Hosvd, Call::Greedy, Call::Prove, Call::Maxima];

fn factored(rng: &mut Pcg64, shape: &[usize], rank: usize) -> Vec<String> {
    let (order, weights) = (shape.len(), vec![1.0; rank]);
    let factors = Vec::from_iter(shape.iter().map(|&length| filled(rng, &[length, rank])));
    let bond = |at: usize| if at.is_multiple_of(order) { 1 } else { rank };
    let cores = (0..order).map(|m| filled(rng, &[bond(m), shape[m], bond(m + 1)])).collect();
    let (cp, train) = (CpTensor::new(&weights, factors.clone()), TensorTrain::new(cores));
    let mut found = excesses_of(rng, ("CP", shape), &STORAGE_CALLS, &cp.unwrap());
    found.extend(excesses_of(rng, ("train", shape), &STORAGE_CALLS, &train.unwrap()));
    if order <= 3 {
        let symmetric = CpTensor::new(&weights, vec![factors[0].clone(); order]).unwrap();
        found.extend(excesses_of(
            rng,
            ("CP", &[shape[0]; 3][..order]),
            &SYMMETRIC_CALLS,
            &symmetric,
        ));
        let tucker = TuckerTensor::new(filled(rng, &vec![rank; order]), factors).unwrap();
        found.extend(excesses_of(rng, ("Tucker", shape), &STORAGE_CALLS, &tucker));
    }
    found
}

#[test]
fn no_call_allocates_more_than_its_limit() {
    let (rng, mut found) = (&mut Pcg64::seed_from_u64(1), Vec::new());
    for shape in SHAPES {
        let methods = Algorithm::ALL.iter().map(|&algorithm| Call::Method(algorithm));
        for call in methods.chain(OTHER_CALLS) {
            found.extend(match rng.random_bool(0.75) {
                true => dense_or_sparse::<f64>(rng, call, shape),
                false => dense_or_sparse::<Complex64>(rng, call, shape),
            });
        }
    }
    for shape in [&[40, 50, 30][..], &[2, 2, 9000], &[300, 200]] {
        let bytes = Vec::from_iter((0..shape.iter().product()).map(|_| rng.random()));
        let narrow = NarrowTensor::from_i8(&bytes, shape, Layout::C).unwrap();
        found.extend(excesses_of(rng, ("narrow", shape), &STORAGE_CALLS, &narrow));
    }
    for shape in [&[36; 3][..], &[200; 2], &[3; 9]] {
        let tensor = hankel(rng, shape, shape.len());
        found.extend(excesses_of(rng, ("dense", shape), &SYMMETRIC_CALLS, &tensor));
    }
    for (shape, rank) in [(&[4000, 30, 5][..], 8), (&[6, 5, 7], 30), (&[3; 12], 12)] {
        found.extend(factored(rng, shape, rank));
    }
    for (shape, order) in [(&[3000, 3, 3, 3][..], 3), (&[20, 8, 8, 8, 8], 4), (&[3, 20, 20, 20], 3)]
    {
        let array = hankel(rng, shape, order);
        found.extend(excesses(rng, ("batch", shape), &|s| s.solve_batch(&array, order).map(drop)));
        let symmetric = |solver: Solver| solver.solve_symmetric_batch(&array, order).map(drop);
        found.extend(excesses(rng, ("symmetric batch", shape), &symmetric));
    }
    assert!(found.is_empty(), "{found:#?}");
}
