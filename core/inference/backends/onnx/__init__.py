"""The network as ONNX: for onnxruntime as a back end, and for other people's runtimes."""
