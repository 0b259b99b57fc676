#!/bin/sh
# Fuzz every parser with 20,000 fresh examples for each test, where the test suite takes a few hundred fixed ones.
exec "$(dirname "$0")/test.sh" tests/test_fuzz.py --hypothesis-profile=long "$@"
