name: drift
on:
  schedule: [{ cron: "17 3 * * *" }]
  workflow_dispatch:
permissions: { actions: write, contents: write, pull-requests: write }
concurrency: drift

jobs:
  drift:
    # The runner must be able to reach the hosts.
    runs-on: self-hosted
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      # Not --ignore-scripts: a Git dependency is built as it is installed.
      - run: npm ci
      - name: Open a pull request with the hand edits
        env:
          BSD_TTYS_PRIVATE_KEY: ${{ secrets.SSH_PRIVATE_KEY }}
          GITHUB_TOKEN: ${{ github.token }}
        run: |
          status=0
          npx --no bsd-ttys import --inventory inventory.yaml --write --edits --declared || status=$?
          if ! git diff --quiet inventory.yaml; then
            git switch -C ttys-drift
            git -c user.name=ttys-drift -c user.email=ttys-drift@example.org commit -m "Import hand edits of /etc/ttys" inventory.yaml
            git push --force origin ttys-drift
            node .github/github.mjs propose ttys-drift "Hand edits of /etc/ttys" \
              "Merge this to keep the edits. Close it, and the next up undoes them."
          fi
          # A host that could not be read fails the job, but only after the others are dealt with.
          exit "$status"

  # Fails if a host has no proven way in without the network, or a line that does not run as its file says.
  status:
    runs-on: self-hosted
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - run: npm ci
      - run: npx --no bsd-ttys status
        env:
          BSD_TTYS_PRIVATE_KEY: ${{ secrets.SSH_PRIVATE_KEY }}
