"""Certificates for 127.0.0.1 that sign themselves."""
import subprocess

from support.station import PATIENCE


def make_certificate(folder, name="own"):
    certificate, key = folder / f"{name}.pem", folder / f"{name}.key"
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                    "ec_paramgen_curve:prime256v1", "-nodes", "-subj", "/CN=station", "-addext",
                    "subjectAltName=IP:127.0.0.1", "-out", certificate, "-keyout", key],
                   check=True, capture_output=True, timeout=PATIENCE)
    return certificate, key
