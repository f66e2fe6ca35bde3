name: preview
on: pull_request
permissions: { contents: read, pull-requests: write }
env:
  BSD_TTYS_PRIVATE_KEY: ${{ secrets.SSH_PRIVATE_KEY }}
  PULUMI_ACCESS_TOKEN: ${{ secrets.PULUMI_ACCESS_TOKEN }}

jobs:
  preview:
    # The runner must be able to reach the hosts.
    runs-on: self-hosted
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - uses: pulumi/actions@v6
      - run: npm ci --ignore-scripts
      - run: npx --no bsd-ttys lint inventory.yaml
      - name: Comment with the line changes
        env:
          GH_TOKEN: ${{ github.token }}
          PULL_REQUEST: ${{ github.event.number }}
        run: |
          status=0
          npx --no bsd-ttys diff --inventory inventory.yaml --format markdown >diff.md || status=$?
          gh pr comment "$PULL_REQUEST" --body-file diff.md
          # 1 only means that there are changes.
          [ "$status" -le 1 ]
      - run: pulumi preview --stack prod
