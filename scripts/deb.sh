#!/bin/sh
# deb.sh STAGE VERSION FOLDER: packs the files installed under STAGE/debian/runnel into FOLDER.
set -eu
umask 022
cd "$1"
root=debian/runnel
strip "$root"/usr/bin/*
gzip -9n "$root"/usr/share/man/man1/*
cp "$root/usr/share/doc/runnel/LICENSE" "$root/usr/share/doc/runnel/copyright"
echo "Source: runnel" >debian/control # dpkg-shlibdeps wants one
mkdir "$root/DEBIAN"
libraries=$(dpkg-shlibdeps -O --warnings=0 "$root"/usr/bin/*)
cat >"$root/DEBIAN/control" <<END
Package: runnel
Version: $2
Architecture: $(dpkg --print-architecture)
Maintainer: ${DEBFULLNAME:-The Runnel authors} <${DEBEMAIL:-root@localhost}>
Installed-Size: $(du -sk "$root/usr" | cut -f1)
Depends: ${libraries#shlibs:Depends=}, openmpi-bin
Recommends: libopenblas0-serial, python3-numpy
Suggests: pkg-config, libpetsc-real-dev, libopenmpi-dev, libhdf5-openmpi-dev, libyaml-dev, libmuparser-dev, libjansson-dev, zlib1g-dev
Section: science
Priority: optional
Description: flow solvers on PETSc and MPI
 Compressible two-phase flow, incompressible flow with heat, die swell and
 nozzle flow, with example cases and a Python module. Only that module needs
 numpy. The suggested packages are needed only to link a program against the
 C library.
END
# Python leaves compiled files beside the module, and their folder would still be importable.
printf '#!/bin/sh\nset -e\nrm -rf "${DPKG_ROOT:-}/usr/lib/python3/dist-packages/runnel/__pycache__"\n' >"$root/DEBIAN/prerm"
chmod 755 "$root/DEBIAN/prerm"
dpkg-deb --root-owner-group --build "$root" "$3"
