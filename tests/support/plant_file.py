"""Writes a plant file, and the secrets that it points to."""
import yaml


def write_secret(path, text):
    path.write_text(text + "\n", "utf-8")
    path.chmod(0o600)
    return path.name


def write_plant_file(folder, name="plant.yaml", **sections):
    path = folder / name
    path.write_text(yaml.safe_dump({"format": 1, **sections}, sort_keys=False), "utf-8")
    return path
