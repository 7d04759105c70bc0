"""Opening an onnxruntime session on the CPU, on CUDA or on WebGPU."""

from functools import cache
from typing import Any

from ....base.errors import TexganError, require

CPU, CUDA, WEBGPU = "CPUExecutionProvider", "CUDAExecutionProvider", "WebGpuExecutionProvider"
_ERRORS_ONLY = 3
_MICROSOFT = 0x1414  # the PCI vendor of Windows' software renderer, which is listed as a graphics card


def session_options(provider: str, threads: int = 1) -> Any:
    options = require("onnxruntime", "The ONNX back end").SessionOptions()
    options.intra_op_num_threads = threads
    options.log_severity_level = _ERRORS_ONLY
    options.enable_mem_pattern = False  # windows differ in shape
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")  # the cores have other work
    if provider == WEBGPU:
        options.add_provider_for_devices([webgpu_adapter()], {"powerPreference": "high-performance"})
    return options


def open_session(graph: bytes, provider: str, threads: int = 1) -> Any:
    # WebGPU is a plug-in, and is named in the options. On CUDA, TF32 would give float32 a half's precision.
    providers = {CPU: [CPU], CUDA: [(CUDA, {"use_tf32": "0"})], WEBGPU: None}[provider]
    runtime = require("onnxruntime", "The ONNX back end")
    # Without a fallback of its own, a provider that fails is noticed, and the user is told.
    session = runtime.InferenceSession(
        graph, session_options(provider, threads), providers, enable_fallback=0
    )
    if provider not in session.get_providers():
        raise RuntimeError("its libraries do not load")
    return session


def webgpu_adapter() -> Any:
    """onnxruntime's entry for the best adapter. Raises `TexganError` if there is none."""
    adapters = [device for device in _with_webgpu().get_ep_devices() if device.ep_name == WEBGPU]
    if not adapters:
        raise TexganError("WebGPU finds no graphics card here. Update its driver, or use the device 'cpu'.")
    return min(adapters, key=is_software)


def is_software(adapter: Any) -> bool:
    return adapter.device.type.name != "GPU" or adapter.device.vendor_id == _MICROSOFT


@cache
def _with_webgpu() -> Any:
    """onnxruntime, with the plug-in registered."""
    runtime = require("onnxruntime", "WebGPU", also=["onnxruntime-ep-webgpu"])
    plugin = require("onnxruntime_ep_webgpu", "WebGPU", "onnxruntime-ep-webgpu")
    try:
        if all(device.ep_name != WEBGPU for device in runtime.get_ep_devices()):
            runtime.register_execution_provider_library("texgan_webgpu", plugin.get_library_path())
    except Exception as error:  # onnxruntime's errors have no common base
        raise TexganError(
            f"WebGPU does not load ({str(error).strip().rstrip('.')}). "
            "It needs onnxruntime 1.24.4 or later, and on Linux the system's Vulkan loader."
        ) from error
    return runtime
