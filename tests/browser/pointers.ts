const STEPS = 6;

/** The `[x, y]` in the window of a locator's centre, or of these shares of its width and height. */
export async function centreOf(locator, [across, down] = [0.5, 0.5]) {
  await locator.scrollIntoViewIfNeeded();
  const { x, y, width, height } = await locator.boundingBox();
  return [x + width * across, y + height * down];
}

export async function dragMouse(page, [from, to]) {
  await page.mouse.move(...from);
  await page.mouse.down();
  await page.mouse.move(...to, { steps: STEPS });
  await page.mouse.up();
}

/** Moves each finger along its `[from, to]`. Playwright itself can only tap. */
export async function dragTouch(page, fingers) {
  const session = await page.context().newCDPSession(page);
  for (let step = 0; step <= STEPS; step++) {
    const touchPoints = fingers.map(([from, to], id) => {
      const [x, y] = from.map((start, axis) => start + (to[axis] - start) * step / STEPS);
      return { id, x, y };
    });
    await session.send("Input.dispatchTouchEvent", { type: step === 0 ? "touchStart" : "touchMove", touchPoints });
  }
  await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  await session.detach();
}
