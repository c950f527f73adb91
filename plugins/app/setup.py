"""An empty package, so that `pip install . ./plugins/*` accepts this folder.

`talb_app` itself travels in the wheel of talbcore; see the root's pyproject.toml.
"""

from setuptools import setup

setup(name="talb-app", version="0", packages=[], install_requires=["talbcore"])
