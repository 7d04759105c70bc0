"""Write the files of the lands that use another model's network: `python -m weights.lands`."""

from dataclasses import replace

from core.model.file import SHIPPED, SUFFIX, read_model, write_model

# Each land's network, and its default width in metres; 0 for a painted map.
LANDS = {
    "alpine_2": ("alpine", 5120.0),
    "hills": ("hills", 3072.0),
    "island": ("hills", 3072.0),
    "mesas": ("canyon", 4096.0),
    "canyonlands_2": ("canyonlands", 0.0),
    "savanna_2": ("savanna", 0.0),
}


def main() -> None:
    for name, (network, width) in LANDS.items():
        model = read_model(SHIPPED / f"{network}{SUFFIX}")
        assert model.info.tiles is not None
        tiles = replace(model.info.tiles, land=name, level=width)
        info = replace(
            model.info, tiles=tiles, category="terrain", weights_of="" if name == network else network
        )
        write_model(SHIPPED / f"{name}{SUFFIX}", replace(model, info=info))


if __name__ == "__main__":
    main()
