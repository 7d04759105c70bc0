"""The estimator's training."""

import numpy as np
import torch

from core.material.relief.network import NumpyOps
from core.readers.exemplar.load import Exemplar
from core.train.relief.recipe import TorchOps, train_estimator
from core.train.relief.surfaces import MeasuredSet

from ..making import wall


def test_a_run_resumes_and_its_file_computes_what_torch_does(tmp_path):
    colour, height = (part.astype(np.float32) for part in wall(256, 32, 64))
    sets = [MeasuredSet.of(Exemplar("wall", {"color": colour, "height": height}, True).with_relief())]
    said = []
    for _ in range(2):
        train_estimator(sets, tmp_path / "a.safetensors", 1e-6, tmp_path / "a.checkpoint", said.append)
    assert [line.split(",")[0] for line in said] == ["step 1", "step 2"]

    trained, photo = TorchOps(), torch.randn(1, 3, 64, 96)
    trained(photo)  # so that the normalisation has statistics to fold in
    wanted = torch.pixel_unshuffle(trained.eval()(photo), 2)[0].detach().numpy()
    weights = {name: array.astype(np.float32) for name, array in trained.arrays().items()}
    assert np.abs(NumpyOps(weights).run(torch.pixel_unshuffle(photo, 2)[0].numpy()) - wanted).max() < 1e-3
