name: preview
on:
  pull_request:
  # For the drift job: a pull request that is made with GITHUB_TOKEN starts no workflow.
  workflow_dispatch:
    inputs:
      pull_request: { description: The number of the pull request, required: true }
permissions: { contents: read, pull-requests: write, statuses: write }
# One run at a time for each pull request, so that its comment is that of the last push.
concurrency: preview-${{ github.event.number || inputs.pull_request }}

jobs:
  preview:
    # The runner must be able to reach the hosts.
    runs-on: self-hosted
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - uses: pulumi/actions@v6
      # Not --ignore-scripts: a Git dependency is built as it is installed.
      - run: npm ci
      - run: npx --no bsd-ttys lint inventory.yaml
      - name: Comment with the line changes
        env:
          BSD_TTYS_PRIVATE_KEY: ${{ secrets.SSH_PRIVATE_KEY }}
          GITHUB_TOKEN: ${{ github.token }}
          PULL_REQUEST: ${{ github.event.number || inputs.pull_request }}
        run: |
          status=0
          npx --no bsd-ttys diff --inventory inventory.yaml --format markdown >"$RUNNER_TEMP/diff.md" || status=$?
          cat "$RUNNER_TEMP/diff.md"
          node .github/github.mjs comment "$PULL_REQUEST" "$RUNNER_TEMP/diff.md"
          # 1 only means that there are changes.
          [ "$status" -le 1 ]
      - run: pulumi preview --stack prod
        env:
          BSD_TTYS_PRIVATE_KEY: ${{ secrets.SSH_PRIVATE_KEY }}
          PULUMI_ACCESS_TOKEN: ${{ secrets.PULUMI_ACCESS_TOKEN }}
      - name: Report to the drift job's pull request
        if: always() && github.event_name == 'workflow_dispatch'
        env:
          GITHUB_TOKEN: ${{ github.token }}
          RESULT: ${{ job.status }}
        run: node .github/github.mjs status preview "$RESULT"
