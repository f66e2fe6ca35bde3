name: gitops
description: An inventory that GitHub Actions previews, applies and watches for drift
runtime: { name: nodejs, options: { typescript: false } }
options:
  refresh: always
