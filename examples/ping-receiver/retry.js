// Tries each revocation that was set aside once more. The exit code is 1 if any is left.
import { deleteTokens } from './ping.js';
import { listSetAside, readSetAside, removeSetAside } from './set-aside.js';

for (const id of await listSetAside()) {
  try {
    await deleteTokens(await readSetAside(id));
    await removeSetAside(id);
    console.log(`Event ${id} is done.`);
  } catch (error) {
    console.error(`Event ${id} stays set aside: ${error.cause?.message ?? error.message}`);
    process.exitCode = 1;
  }
}
