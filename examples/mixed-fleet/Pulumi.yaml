name: mixed-fleet
description: FreeBSD, NetBSD and OpenBSD hosts from one inventory
runtime: nodejs
options:
  refresh: always
