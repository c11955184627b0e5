version: "2"

run:
  tests: true

linters:
  default: standard
  enable:
    - bidichk
    - copyloopvar
    - durationcheck
    - errname
    - errorlint
    - gocheckcompilerdirectives
    - gocognit
    - gocritic
    - intrange
    - misspell
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
    - wastedassign
  exclusions:
    rules:
      # A test helper's general form is worth more than a shorter call.
      # avo is meant to be read as assembly, without a package name before each instruction.
      - { path: kernels/, text: dot.imports }
      - { path: _test\.go, linters: [unparam] }
  settings:
    errcheck:
      exclude-functions:
        # Closing a socket or a source has no failure to act on. Files are not excused.
        - (beamtop/source.Source).Close
        - (net.Conn).Close
        - (net.Listener).Close
        - (*beamtop/source/internal/live.Conn).Close
    gocognit:
      min-complexity: 30
    nolintlint:
      require-explanation: true
      require-specific: true

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

formatters:
  enable:
    - gofmt
