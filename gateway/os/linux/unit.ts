interface UnitOptions {
  /** The executable and its arguments. */
  command: string[];
  account: string;
  /** The only folders that it may change. */
  writable: string[];
}

/** The systemd unit. */
export function unitText({ command, account, writable }: UnitOptions): string {
  return `[Unit]
Description=Twinline gateway
After=network-online.target
Wants=network-online.target
# Never give up on the plant.
StartLimitIntervalSec=0

[Service]
Type=notify
ExecStart=${command.map((word, at) => quoted(at === 0 ? word : word.replaceAll("$", "$$$$"))).join(" ")}
ExecReload=/bin/sh -c "kill -HUP $MAINPID"
Restart=always
RestartSec=500ms
# Fed by the thread that scans.
WatchdogSec=30s
WatchdogSignal=SIGKILL
TimeoutStartSec=120s
TimeoutStopSec=30s
OOMScoreAdjust=-500
EnvironmentFile=-/etc/default/twinline

User=${account}
UMask=0027
# Serial ports. PrivateDevices, ProtectClock and DeviceAllow would each hide an adapter that is plugged in later.
SupplementaryGroups=dialout
# Ports below 1024, such as Modbus's 502.
AmbientCapabilities=CAP_NET_BIND_SERVICE
CapabilityBoundingSet=CAP_NET_BIND_SERVICE
NoNewPrivileges=yes

# The self-extracting form unpacks itself here.
CacheDirectory=twinline
Environment=TWINLINE_CACHE=/var/cache/twinline
ProtectSystem=strict
ProtectHome=read-only
# The executable's folder, for upgrades; the data; and the site's folder, for edits on the pages.
ReadWritePaths=${[...new Set(writable)].map(quoted).join(" ")}
PrivateTmp=yes
ProtectControlGroups=yes
ProtectHostname=yes
ProtectKernelLogs=yes
ProtectKernelModules=yes
ProtectKernelTunables=yes
ProtectProc=invisible
RemoveIPC=yes
LockPersonality=yes
RestrictNamespaces=yes
RestrictRealtime=yes
RestrictSUIDSGID=yes
RestrictAddressFamilies=AF_UNIX AF_INET AF_INET6 AF_NETLINK
# MemoryDenyWriteExecute would stop the JavaScript compiler.
SystemCallArchitectures=native
SystemCallFilter=@system-service @pkey
SystemCallErrorNumber=EPERM

[Install]
WantedBy=multi-user.target
`;
}

function quoted(word: string): string {
  const text = word.replaceAll("%", "%%");
  return /^[\w/.:=@%+-]+$/.test(text) ? text : `"${text.replace(/["\\]/g, "\\$&")}"`;
}
