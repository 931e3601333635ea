"""Fills the cache of Debian packages that tests need, so that it can be done beside other work.

A test does the same by itself for whatever is still missing, and reports any obstacle.
"""
from kernel import debian, image
from package import roots

if __name__ == "__main__":
    if not image.obstacle():
        image.image()
        debian.libgpiod2()
    if not roots.obstacle():
        for architecture in roots.TRIPLETS:
            roots.sysroot(architecture)
    if not roots.obstacle(needs_root=True):
        roots.clean_root()
