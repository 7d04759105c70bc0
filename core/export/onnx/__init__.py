"""A material as an ONNX graph, for a game to run."""
