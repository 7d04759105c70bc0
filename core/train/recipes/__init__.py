"""One folder for each way to learn. `choose` is the only module that knows them all."""
