"""Files in the containers and vector formats in which providers hand them out."""

import io
import tarfile
import zipfile

import numpy as np
import pyogrio
import shapely


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in files.items():
            archive.writestr(name, member)
    return content.getvalue()


def tarred(files):
    with tarfile.open(fileobj=(content := io.BytesIO()), mode="w:gz") as archive:
        for name, member in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(member)
            archive.addfile(entry, io.BytesIO(member))
    return content.getvalue()


def vector_file(path, shapes, fields, crs="EPSG:4326", **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    columns = [np.array(v, object if isinstance(v[0], str) else None) for v in fields.values()]
    wkb, kind = (shapely.to_wkb(shapes), shapes[0].geom_type) if shapes else (None, None)
    pyogrio.raw.write(path, wkb, columns, list(fields), geometry_type=kind, crs=crs, **options)
    return path


def folder_zipped(folder, inside="data"):
    files = (path for path in folder.rglob("*") if path.is_file())
    return zipped({f"{inside}/{path.relative_to(folder)}": path.read_bytes() for path in files})
