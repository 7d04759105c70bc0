"""The checkout's `core` installs as `texgan`, with the weights inside it.

setuptools cannot discover packages under another name than their folder's, so they are listed here.
"""

from setuptools import find_namespace_packages, setup

FOLDERS = {"texgan": "core", "texgan.weights": "weights"}
INNER = [
    f"{name}.{found}"
    for name, folder in FOLDERS.items()
    for found in find_namespace_packages(folder, exclude=["*__pycache__"])
]

setup(package_dir=FOLDERS, packages=[*FOLDERS, *INNER])
