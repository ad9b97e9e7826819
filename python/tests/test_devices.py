"""Arrays on a GPU. The emulator runs a stream only when the host waits for it."""

import ctypes
import os

import numpy as np
import pytest
import slackness


class OnDevice:
    """Stands in for a CuPy array."""

    def __init__(self, values, device=0, stream=0):
        self.array = slackness.DeviceArray._zeros(values.shape, 8, device, stream)
        self.array._assign(values, stream)
        self.__dlpack_device__ = self.array.__dlpack_device__
        self.__cuda_array_interface__ = {"stream": stream or 1}

    def __dlpack__(self, stream):
        self.asked_for = stream
        return self.array.__dlpack__()


class Emulator:
    def __init__(self, path):
        self.library = ctypes.CDLL(path)
        self.library.emulator_fault.restype = ctypes.c_char_p
        self.library.emulator_has_context.restype = ctypes.c_bool

    def __getattr__(self, name):
        return getattr(self.library, f"emulator_{name}")

    def stream(self):
        stream = ctypes.c_void_p()
        assert self.library.cudaStreamCreate(ctypes.byref(stream)) == 0
        return stream.value

    def late(self, values, stream):
        """An array of zeros, which the stream is about to fill."""
        array = OnDevice(np.zeros_like(values), stream=stream)
        array.source = values
        tensor = ctypes.pythonapi.PyCapsule_GetPointer
        tensor.restype, tensor.argtypes = (
            ctypes.POINTER(ctypes.c_void_p),
            [ctypes.py_object, ctypes.c_char_p],
        )
        capsule = array.array.__dlpack__()
        to, on = ctypes.c_void_p(tensor(capsule, b"dltensor")[0]), ctypes.c_void_p(stream)
        source, size = ctypes.c_void_p(values.ctypes.data), ctypes.c_size_t(values.nbytes)
        assert self.library.cudaMemcpyAsync(to, source, size, 4, on) == 0
        return array


@pytest.fixture
def emulator(gpu):
    path = os.environ.get("SLACKNESS_EMULATED_GPU") or pytest.skip("the emulator is not built")
    assert slackness._core.load_gpu(path) == ""
    slackness.release_gpu_memory()
    emulator = Emulator(path)
    emulator.begin(2)
    yield emulator
    slackness.release_gpu_memory()
    assert emulator.fault() == b""


def test_device_arrays_stay_on_the_device(gpu, lcps):
    M, q = lcps((5,), 3)
    result = slackness.solve_lcp(OnDevice(M), OnDevice(q), upper=0.3)
    assert result and result.engine == "gpu-fused" and result.x.__dlpack_device__() == (2, 0)
    assert result.x.numpy() == pytest.approx(slackness.solve_lcp(M, q, upper=0.3).x, abs=1e-8)
    out = OnDevice(np.zeros((5, 3)))
    assert slackness.solve_lcp(M, q, upper=0.3, x0=result.x, out=out).iterations.max() == 0
    assert np.array_equal(out.array.numpy(), result.x.numpy())
    with pytest.raises(ValueError, match="cannot read them"):
        slackness.solve_lcp(OnDevice(M), q, engine="cpu")


def test_the_work_goes_to_the_callers_stream_and_waits_for_others(emulator, lcps):
    M, q = lcps((5,), 3)
    first, second = emulator.stream(), emulator.stream()
    arrays = emulator.late(M, first), emulator.late(q, second)
    x = slackness.solve_lcp(*arrays).x.numpy()
    assert x == pytest.approx(slackness.solve_lcp(M, q).x, abs=1e-8)
    assert [array.asked_for for array in arrays] == [first, second]
    assert emulator.launches_on(ctypes.c_void_p(first)) > 0 == emulator.launches_on(None)


def test_arrays_on_the_second_device_are_solved_there(emulator, lcps):
    M, q = lcps((5,), 3)
    result = slackness.solve_lcp(OnDevice(M, device=1), q)
    assert result and result.x.__dlpack_device__() == (2, 1)
    assert result.x.numpy() == pytest.approx(slackness.solve_lcp(M, q).x, abs=1e-8)
    assert emulator.has_context(1) and not emulator.has_context(0)


def test_a_repeated_call_allocates_nothing(emulator, lcps):
    M, q = map(OnDevice, lcps((5,), 3))
    out = OnDevice(np.zeros((5, 3)))

    def allocations():
        before = emulator.allocations()
        assert slackness.solve_lcp(M, q, out=out)
        assert slackness.solve(lambda x, p: x * x * x + x - p, out, q, out=out)
        return emulator.allocations() - before

    assert allocations() > 0
    assert allocations() == 0
    slackness.release_gpu_memory()
    assert allocations() > 0


def test_a_kept_solver_serves_no_other_function_or_options(emulator):
    p = OnDevice(np.full((2, 1), 6.0))
    for slope in (2, 3):
        result = slackness.solve(lambda x, p, a=slope: a * x - p, np.zeros(1), p)
        assert result.x.numpy() == pytest.approx(6 / slope)
    assert not slackness.solve(lambda x, p: 3 * x - p, np.zeros(1), p, max_iterations=0)
