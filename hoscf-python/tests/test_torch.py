"""PyTorch's tensors. Where it is not installed, only a stand-in for its protocol is tried."""

import numpy as np
import pytest

import hoscf

A = np.einsum("i,j,k", [1.0, 2], [2.0, 0, 1, 2], [3.0, 4])
NORM = 5**0.5 * 3 * 5


class Tensor:
    """A parameter, which gives up its entries only once it is detached."""

    __module__ = "torch"
    layout, dtype = "torch.strided", "torch.float64"
    is_nested = is_meta = is_quantized = False

    def __init__(self, requires_grad=True):
        self.requires_grad = requires_grad

    def detach(self):
        return Tensor(False)

    def cpu(self):
        return self

    resolve_conj = resolve_neg = cpu

    def numpy(self, *_, **__):
        if self.requires_grad:
            raise RuntimeError("the tensor needs a gradient")
        return A

    __array__ = numpy


@pytest.fixture
def torch():
    return pytest.importorskip("torch")


def test_a_stand_in_that_needs_a_gradient():
    assert hoscf.spectral_norm(Tensor()) == pytest.approx(NORM)


@pytest.mark.parametrize("dtype", ["float64", "float32", "float16", "bfloat16", "complex64"])
def test_a_parameter_of_each_type(torch, dtype):
    parameter = torch.nn.Parameter(torch.tensor(A).to(getattr(torch, dtype)))
    for given in [parameter, parameter.transpose(0, 1), parameter.conj(), list(parameter)]:
        for options in [{}, {"complex": True}, {"missing": True}, {"storage": "sparse"}]:
            assert hoscf.spectral_norm(given, **options) == pytest.approx(NORM, 1e-5)
    assert hoscf.rank_one_batch(parameter, 2).values == pytest.approx([15, 30], 1e-5)
    assert parameter.requires_grad


@pytest.mark.filterwarnings("ignore")
def test_every_sparse_layout_stays_sparse(torch):
    whole, flat = torch.tensor(A), torch.tensor(A.reshape(2, 8))
    for given in [
        whole.to_sparse().requires_grad_(),
        whole.bfloat16().to_sparse(),
        whole.to_sparse(2),
        whole.to_sparse_csr(),
        flat.to_sparse_csc(),
        flat.to_sparse_bsr((1, 2)),
    ]:
        assert hoscf.spectral_norm(given) == pytest.approx(NORM)
    repeats = torch.sparse_coo_tensor([[5, 5, 0]] * 3, [1.0, 3, 2], (10**5,) * 3)
    assert hoscf.spectral_norm(repeats) == pytest.approx(4)
    assert not repeats.is_coalesced()


@pytest.mark.filterwarnings("ignore")
def test_factors_masks_and_what_has_no_entries(torch):
    factors = [torch.ones(length, requires_grad=True) for length in A.shape]
    assert hoscf.spectral_norm(A, init=factors) == pytest.approx(NORM)
    masked = torch.masked.masked_tensor(torch.tensor(np.where(A == 3, 99, A)), torch.tensor(A != 3))
    assert hoscf.spectral_norm(masked, missing=True) == pytest.approx(NORM)
    assert hoscf.spectral_norm(torch.eye(2).to(torch.float8_e4m3fn)) == pytest.approx(1)
    with pytest.raises(ValueError, match="meta device"):
        hoscf.rank_one(torch.empty(2, 2, device="meta"))
