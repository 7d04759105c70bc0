"""Everything that leaves the engine: picture files, game engines' presets and ONNX graphs."""
