version: 1
defaults:
  connection: { become: doas, knownHostsPath: known_hosts }
resources: per-host
hosts:
  gw1:
    ttys:
      console: { secure: false }
      ttyv3: { status: off } # nobody uses the fourth screen
