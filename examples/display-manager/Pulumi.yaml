name: display-manager
description: Installs xdm, then starts it from /etc/ttys
runtime: nodejs
options:
  refresh: always
