"""Two authorities, and certificates that are good or each wrong in one way."""

import subprocess


def make_certificates(folder):
    def openssl(*arguments):
        subprocess.run(["openssl", *arguments], cwd=folder, check=True, capture_output=True)

    def new_key(name):
        return (
            "req",
            "-newkey",
            "ec",
            "-pkeyopt",
            "ec_paramgen_curve:P-256",
            "-nodes",
            "-keyout",
            f"{name}.key",
            "-subj",
            f"/CN={name}",
        )

    for authority in "ca", "stranger":
        openssl(*new_key(authority), "-x509", "-out", f"{authority}.pem")
    (folder / "index").touch()
    (folder / "ca.conf").write_text(
        "[ca]\ndefault_ca=own\n[own]\ndatabase=index\nrand_serial=yes\nnew_certs_dir=.\ndefault_md=sha256\n"
        "policy=any\ncopy_extensions=copy\n[any]\ncommonName=supplied\n"
    )
    for name, hosts, until in [
        ("good", "DNS:localhost", 2090),
        ("misnamed", "DNS:other.test", 2090),
        ("crowded", "IP:192.0.2.1,IP:2001:db8::1,email:a@b.test" + ",DNS:*.a.test" * 9, 2090),
        ("garbled", "DNS:a\x1b[2J\x9b2Jb", 2090),
        ("unlisted", None, 2090),
        ("expired", "DNS:localhost", 2021),
        ("client", "DNS:client", 2090),
    ]:
        extension = ("-addext", f"subjectAltName={hosts}") if hosts else ()
        openssl(*new_key(name), *extension, "-out", "request")
        openssl(
            *[
                "ca",
                "-batch",
                "-config",
                "ca.conf",
                "-cert",
                "ca.pem",
                "-keyfile",
                "ca.key",
                "-in",
                "request",
                "-out",
                f"{name}.pem",
            ],
            *["-startdate", "20200101000000Z", "-enddate", f"{until}0101000000Z"],
        )
    return folder
