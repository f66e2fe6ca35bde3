name: gitops
description: An inventory that GitHub Actions previews, applies and watches for drift
runtime: nodejs
options:
  refresh: always
