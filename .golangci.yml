version: "2"
run:
  tests: true
  timeout: 20m
linters:
  default: standard
  enable:
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - intrange
    - misspell
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    errcheck:
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    # A package imports only those above it in docs/architecture.md.
    depguard:
      rules:
        topology:
          files: ["**/topology/**"]
          deny:
            - {pkg: github.com/gnesim/gnesim/games, desc: is a later layer}
        up-to-games:
          files: ["**/topology/**", "**/games/**"]
          deny:
            - {pkg: github.com/gnesim/gnesim/delays, desc: is a later layer}
        up-to-delays:
          files: ["**/topology/**", "**/games/**", "**/delays/**"]
          deny:
            - {pkg: github.com/gnesim/gnesim/mailbox, desc: is a later layer}
        up-to-mailbox:
          files: ["**/topology/**", "**/games/**", "**/delays/**", "**/mailbox/**"]
          deny:
            - {pkg: github.com/gnesim/gnesim/solvers, desc: is a later layer}
        up-to-solvers:
          files: ["**/topology/**", "**/games/**", "**/delays/**", "**/mailbox/**", "**/solvers/**"]
          deny:
            - {pkg: github.com/gnesim/gnesim/actors, desc: is a later layer}
        up-to-actors:
          files: ["**/topology/**", "**/games/**", "**/delays/**", "**/mailbox/**", "**/solvers/**", "**/actors/**"]
          deny:
            - {pkg: github.com/gnesim/gnesim/metrics, desc: is a later layer}
        up-to-metrics:
          files: ["**/topology/**", "**/games/**", "**/delays/**", "**/mailbox/**", "**/solvers/**", "**/actors/**", "**/metrics/**"]
          deny:
            - {pkg: github.com/gnesim/gnesim/experiment, desc: is a later layer}
        no-reference-in-solvers:
          files: ["**/solvers/**"]
          deny:
            - {pkg: github.com/gnesim/gnesim/games/reference, desc: no solver may read the reference solution}
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
formatters:
  enable:
    - gofmt
