#!/usr/bin/env bash
# Fail unless every claim in Statements.v is proved, from no axioms but those that the standard
# library's real numbers rest on. Then write the claims' names to checked.txt.
# The arguments are the source files, already compiled.
set -euo pipefail

allowed=(
  ClassicalDedekindReals.sig_forall_dec
  ClassicalDedekindReals.sig_not_dec
  Classical_Prop.classic
  FunctionalExtensionality.functional_extensionality_dep
)

# Coq is asked below about the claims alone. This also finds a gap that no claim depends on.
if grep -nwE 'Admitted|admit|Axioms?|Parameters?|Conjectures?' "$@"; then
  echo "The lines above assume something without proof." >&2
  exit 1
fi

claims=$(sed -nE 's/^Definition ([A-Z][A-Za-z0-9_]*).*/\1/p' trusted/Statements.v)
{
  # Imported inside a module, so that the axioms are printed under their full names.
  echo "From Caching Require $(basename -s .v "$@" | xargs)."
  echo "Module Claims. Import $(basename -s .v "$@" | xargs)."
  echo "Definition all := (tt"
  for claim in $claims; do
    echo ", ($(tr '[:upper:]' '[:lower:]' <<<"$claim") : Caching.trusted.Statements.$claim)"
  done
  echo "). End Claims. Print Assumptions Claims.all."
} >Audit.v
coqc -Q . Caching Audit.v >audit.log

# Each assumption starts a line, and its type is indented or follows a colon.
if grep -oE '^[^ ]+' audit.log | grep -vxF "$(printf '%s\n' Closed Axioms: "${allowed[@]}")"; then
  echo "The claims rest on the assumptions above, which are not allowed. See audit.log." >&2
  exit 1
fi

echo "$claims" >checked.txt
echo "All $(wc -l <checked.txt | xargs) claims in trusted/Statements.v are proved."
