version: "2"

run:
  tests: true

linters:
  default: standard
  enable:
    - bidichk
    - contextcheck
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
  settings:
    errcheck:
      exclude-functions:
        # Closing a socket has no failure to act on. Files are not excused.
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
