# yaml-language-server: $schema=../../inventory.schema.json
version: 1
defaults:
  connection: { become: doas }
  ttys:
    console: { secure: false }
resources: per-host
rollout: { waves: [1] }
groups:
  freebsd-serial:
    ttys:
      ttyu0: { command: /usr/libexec/getty 3wire.115200, type: vt100, status: onifexists }
  serial:
    restart: true
    ttys:
      tty00: { command: /usr/libexec/getty std.115200, type: vt100, status: on, local: true }
hosts:
  web1:
    groups: [freebsd-serial]
  build1:
    groups: [serial]
  gw1:
    groups: [serial]
    ttys:
      tty00: { comment: to the console server }
