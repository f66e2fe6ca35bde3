name: serial-console
description: A login on a FreeBSD host's first serial port
runtime: nodejs
options:
  refresh: always
