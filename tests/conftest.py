import pytest
from hypothesis import HealthCheck, settings
from support import KERNELS, VECTOR_KERNELS

import dfib
from dfib._arithmetic import kernel as _kernel
from dfib._functions import settings as _settings

settings.register_profile(
    "dfib",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("dfib")


def _using(name, monkeypatch):
    previous = _settings.kernel_name
    monkeypatch.setattr(_settings, "kernel_name", name)
    _kernel.configure(name, dfib.get_threads, None)
    yield name
    _kernel.configure(previous, dfib.get_threads, None)


@pytest.fixture(params=KERNELS)
def kernel(request, monkeypatch):
    yield from _using(request.param, monkeypatch)


@pytest.fixture(params=VECTOR_KERNELS)
def vector_kernel(request, monkeypatch):
    yield from _using(request.param, monkeypatch)


@pytest.fixture(params=[1, 2, 5])
def threads(request):
    dfib.set_threads(request.param)
    return request.param


@pytest.fixture(autouse=True)
def _restore_state(monkeypatch):
    monkeypatch.setattr(_settings, "_threads", _settings._threads)
    yield
    _kernel.observe(None)
    _kernel.fail_allocation(0)
    _kernel.plant_fault(0)
    _kernel.widen_fft_digits(0)
