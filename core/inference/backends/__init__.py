"""Running a network over the latent field, on NumPy, onnxruntime or torch."""
