"""The vectors that the evidence kernels are built on, against NumPy."""

import numpy as np
import pytest

from graphalign.runtime.jit import kernel
from graphalign.runtime.lanes import (
    VECTOR_BYTES,
    aligned_zeros,
    exceeds,
    last_lane,
    load,
    lowest_bit,
    maximum,
    mirrored,
    splat,
    store,
    up_eight,
    up_four,
    up_one,
    up_two,
)

DTYPES = [np.int16, np.int32, np.float32]


@kernel
def operate(left, right, results):
    a, b, width = load(left, 0), load(right, 0), len(left)
    store(results, 0, a + b)
    store(results, width, a - b)
    store(results, 2 * width, a * b)
    store(results, 3 * width, maximum(a, b))
    store(results, 4 * width, splat(left[3]))
    return exceeds(a, b)


@kernel
def divide(left, right, result):
    store(result, 0, load(left, 0) / load(right, 0))


@kernel
def copy_vector(source, start, target, destination):
    store(target, destination, load(source, start))


@kernel
def first_set(bits):
    return lowest_bit(bits)


def random_vector(rng, dtype):
    count = VECTOR_BYTES // np.dtype(dtype).itemsize
    if dtype is np.float32:
        return rng.normal(0, 100, count).astype(dtype)
    return rng.integers(np.iinfo(dtype).min, np.iinfo(dtype).max, count, dtype)


@pytest.mark.parametrize("dtype", DTYPES)
def test_each_lane_is_computed_as_numpy_does_and_integers_wrap(dtype):
    rng = np.random.default_rng(0)
    for _ in range(20):
        a, b = random_vector(rng, dtype), random_vector(rng, dtype)
        b[5] = a[5]
        results = np.empty((5, len(a)), dtype)
        greater = operate(a, b, results)
        expected = [a + b, a - b, a * b, np.maximum(a, b), np.full_like(a, a[3])]
        assert np.array_equal(results, expected)
        assert greater == sum(1 << lane for lane in np.flatnonzero(a > b).tolist())


def test_division_is_exact():
    rng = np.random.default_rng(0)
    a, b, result = (random_vector(rng, np.float32) for _ in range(3))
    divide(a, b, result)
    assert np.array_equal(result, a / b)


def test_a_vector_may_start_anywhere_and_touches_nothing_else():
    source, target = np.arange(50, dtype=np.int16), np.zeros(50, np.int16)
    copy_vector(source, 3, target, 7)
    assert target.tolist() == [0] * 7 + list(range(3, 35)) + [0] * 11


def test_lowest_bit():
    assert [first_set(0b1011 << bit) for bit in range(40)] == list(range(40))


@pytest.mark.parametrize("dtype", DTYPES)
def test_aligned_zeros_start_on_a_vector_boundary(dtype):
    for rows in range(1, 20):
        zeros = aligned_zeros((rows, 3), dtype)
        assert (zeros.shape, zeros.dtype) == ((rows, 3), dtype)
        assert zeros.ctypes.data % VECTOR_BYTES == 0
        assert not zeros.any()


@kernel
def permute(vector, results):
    lanes, width = load(vector, 0), len(vector)
    store(results, 0, mirrored(lanes))
    store(results, width, last_lane(lanes))
    store(results, 2 * width, up_one(lanes) + up_two(lanes) * up_four(lanes) - up_eight(lanes))
    return exceeds(lanes, maximum(splat(vector[0]), mirrored(lanes))), lowest_bit(np.int64(-8))


@pytest.mark.parametrize("dtype", DTYPES)
def test_the_definitions_in_numpy_give_what_the_instructions_do(dtype):
    vector = random_vector(np.random.default_rng(0), dtype)
    compiled, defined = np.zeros((2, 3, len(vector)), dtype)
    assert permute(vector, compiled) == permute.__wrapped__(vector, defined)
    assert np.array_equal(compiled, defined)


@kernel
def scale(values, factors, limit):
    for at in range(len(values)):
        values[at] *= factors[0] if factors[1] else factors[2][at, 0]
    if len(values) > limit:
        raise IndexError


def test_a_kernel_takes_strided_arrays_numbers_and_tuples_and_passes_on_a_fault():
    values, table = np.arange(6.0), np.full((3, 2), 4, np.uint8)
    assert scale(values[::2], (0.5, True, table), 3) is None
    scale(values[1::2], (np.float32(9), np.False_, table), np.int32(3))
    assert values.tolist() == [0, 4, 1, 12, 2, 20]
    with pytest.raises(IndexError, match="scale"):
        scale(values, (0.5, True, table), 3)
