version: "2"
linters:
  default: standard
  enable: [copyloopvar, errorlint, gocognit, intrange, misspell, nilerr, revive, unconvert, unparam]
  settings:
    errcheck:
      # A failed write to the terminal has nowhere to be reported.
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    gocognit:
      min-complexity: 35
    revive:
      rules:
        - name: exported
        - name: package-comments
        - name: var-naming
        - name: indent-error-flow
        - name: error-strings
  exclusions:
    rules:
      - path: _test\.go
        linters: [gocognit, unparam]
formatters:
  enable: [gofmt]
