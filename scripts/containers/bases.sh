# shellcheck shell=bash disable=SC2034 # The variables are for the scripts that source this.
# Sourced from the repository's root: names the images that the checks build on. They are stand-ins made on
# this machine, or with RIVERBED_BASES=public the Dockerfile's own.

if [[ ${RIVERBED_BASES:-} == public ]]; then
    rust_base=$(sed -n 's/^ARG BUILD_BASE=//p' Dockerfile)
    debian_base=$(sed -n 's/^ARG RUNTIME_BASE=//p' Dockerfile)
else
    scripts/containers/make-bases
    rust_base=riverbed-base:rust
    debian_base=riverbed-base:debian
fi
