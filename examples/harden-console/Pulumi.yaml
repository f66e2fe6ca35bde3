name: harden-console
description: Single-user mode asks for the root password
runtime: nodejs
options:
  refresh: always
