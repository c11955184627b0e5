# The Debian package. .ci/release runs nfpm in a folder that holds the sources named here.
name: beamtop
arch: ${ARCH}
version: ${VERSION}
maintainer: ${MAINTAINER}
section: science
priority: optional
description: |-
  terminal console for adaptive arrays and moving-target filters
  beamtop takes dwells from a live array, a recording or a synthetic scene,
  runs adaptive filters on each, and draws the beam pattern, the SINR trend
  and the diagonal loading in a terminal. It only receives.
contents:
  - {src: beamtop, dst: /usr/bin/beamtop}
  - {src: man/*, dst: /usr/share/man/man1/}
  - {src: completions/beamtop.bash, dst: /usr/share/bash-completion/completions/beamtop}
  - {src: completions/beamtop.zsh, dst: /usr/share/zsh/vendor-completions/_beamtop}
  - {src: completions/beamtop.fish, dst: /usr/share/fish/vendor_completions.d/beamtop.fish}
  - {src: README.md, dst: /usr/share/doc/beamtop/README.md}
  - {src: docs, dst: /usr/share/doc/beamtop/docs, type: tree}
  - {src: examples/*.yml, dst: /usr/share/doc/beamtop/examples/}
  - {src: examples/beamtop.service, dst: /usr/lib/systemd/system/beamtop.service}
  - {src: examples/beamtop.default, dst: /etc/default/beamtop, type: config|noreplace}
  - {dst: /etc/beamtop, type: dir}
scripts:
  preremove: prerm
