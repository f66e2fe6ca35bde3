name: up
on:
  push: { branches: [main] }
permissions: { contents: read }
concurrency: ttys

jobs:
  up:
    # The runner must be able to reach the hosts.
    runs-on: self-hosted
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - uses: pulumi/actions@v6
      # Not --ignore-scripts: a Git dependency is built as it is installed.
      - run: npm ci
      - run: pulumi up --stack prod --yes --continue-on-error
        env:
          BSD_TTYS_PRIVATE_KEY: ${{ secrets.SSH_PRIVATE_KEY }}
          PULUMI_ACCESS_TOKEN: ${{ secrets.PULUMI_ACCESS_TOKEN }}
