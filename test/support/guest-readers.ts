/** A reader's slot. Without an image it is empty. */
interface SlotOptions {
  image?: string;
  sectorSize?: number;
  locked?: boolean;
  /** Every read that touches one of these 512-byte sectors fails. */
  badSectors?: number[];
}

/** A script that waits, for two minutes at most, until a shell condition holds. */
export function until(condition: string) {
  return `SECONDS=0
until { ${condition}; } >/dev/null 2>&1; do ((SECONDS < 120)); sleep 0.2; done\n`;
}

let readers = 0;

/** Plugs a USB reader into a running guest, and waits for the kernel to take it on. */
export async function plugReader(guest, slots: SlotOptions[]) {
  const id = `reader${++readers}`;
  let plugged = true;
  const slotId = (lun: number) => `${id}-slot${lun}`;
  const mediumId = (lun: number) => `${id}-card${lun}`;
  const isPlugged = `serial=$(grep -lx ${id} /sys/bus/usb/devices/*/serial)`;

  /** The slot's raw device, once it is there. The kernel names a reader's slots in no fixed order. */
  function device(lun = 0) {
    const found = `set -- \${serial%/*}/*/host*/target*/*:${lun}/block/* && path=/dev/\${1##*/}`;
    return guest.must(`${until(`${isPlugged} && ${found} && test -b "$path"`)} echo "$path"`);
  }

  /** In bytes a second. */
  function throttle({ reads = 0, writes = 0 }) {
    const limits = { bps: 0, bps_rd: reads, bps_wr: writes, iops: 0, iops_rd: 0, iops_wr: 0 };
    return guest.monitor("block_set_io_throttle", { id: slotId(0), ...limits });
  }

  const eject = (lun = 0) => guest.monitor("eject", { id: slotId(lun), force: true });

  await guest.monitor("device_add", { driver: "usb-bot", id, serial: id });
  for (const [lun, { image, sectorSize = 512, locked = false, badSectors }] of slots.entries()) {
    // QEMU makes no slot without a medium, so an empty one starts with a blank that is ejected.
    const file = image
      ? { driver: "file", filename: image, locking: "off" }
      : { driver: "null-co" };
    const errors = badSectors?.map((sector) => ({ event: "read_aio", iotype: "read", sector }));
    const medium = {
      driver: "raw",
      "node-name": mediumId(lun),
      "read-only": locked,
      file: errors ? { driver: "blkdebug", image: file, "inject-error": errors } : file,
    };
    await guest.monitor("blockdev-add", medium);
    await guest.monitor("device_add", {
      driver: "scsi-hd",
      id: slotId(lun),
      bus: `${id}.0`,
      lun,
      removable: true,
      drive: mediumId(lun),
      logical_block_size: sectorSize,
      physical_block_size: sectorSize,
    });
    if (!image) await eject(lun);
  }
  await guest.monitor("qom-set", { path: id, property: "attached", value: true });
  for (const lun of slots.keys()) await device(lun);

  return {
    usb: `usb:46f4:0001:${id}`,
    device,
    throttle,
    async unplug() {
      if (!plugged) return;
      plugged = false;
      await guest.monitor("device_del", { id });
      await guest.must(until(`! ${isPlugged}`));
    },
    eject,
    insert: (image: string, lun = 0) =>
      guest.monitor("blockdev-change-medium", {
        id: slotId(lun),
        filename: image,
        format: "raw",
        force: true,
      }),
  };
}
