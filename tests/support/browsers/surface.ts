import { eventually } from '../eventually.ts';

/** Runs in the page, for about a second at most. */
async function repeatBriefly(check) {
  const deadline = Date.now() + 1000;
  while (!check()) {
    if (Date.now() > deadline) return false;
    await new Promise((resolve) => setTimeout(resolve, 25));
  }
  return true;
}

/**
 * A document that a test works in: the DevTools panel, the popup or a tab.
 * `driver` gives `evaluate(fn, ...args)`, and real input through `click(selector)` and `type(selector, text)`.
 */
export function createSurface(driver) {
  /** What is on screen this instant, current or not. */
  const glance = (selector) =>
    driver.evaluate((css) => [...document.querySelectorAll(css)].map(({ textContent }) => textContent), selector);

  /** Waits until `check` is true in the page. It is repeated there, since a message to the browser costs far more. */
  function until(check, ...args) {
    // A function cannot be an argument, so it goes into the source.
    const repeat = new Function(`return (${repeatBriefly})(() => (${check})(...${JSON.stringify(args)}))`);
    // Nothing can be evaluated while the document is being replaced.
    return eventually(() => driver.evaluate(repeat).catch(() => false));
  }

  /** Waits until the panel awaits no answer: all that it shows is then current, or else marked stale. */
  const settled = () =>
    until(() => !document.querySelector('[data-freshness="awaited"]')).catch(async () => {
      throw new Error(`Still awaiting an answer: ${await glance('body')}`);
    });

  async function texts(selector) {
    await settled();
    return glance(selector);
  }

  /** Waits for the element, and gives a selector for it alone. */
  async function locate(selector, text?, { takesInput = false } = {}) {
    const mark = (css, wanted, mustTakeInput) => {
      document.querySelector('[data-test-target]')?.removeAttribute('data-test-target');
      const element = [...document.querySelectorAll(css)].find((each) => each.textContent.includes(wanted));
      element?.setAttribute('data-test-target', '');
      if (!element || !mustTakeInput) return Boolean(element);
      const isBehindDialog = document.querySelector('dialog[open]') && !element.closest('dialog[open]');
      const isAboutToChange = element.closest('[data-standing="awaited"] :is(.grid-body, .detail-body)');
      return !isBehindDialog && !isAboutToChange && !element.matches(':disabled');
    };
    await until(mark, selector, text ?? '', takesInput).catch(async () => {
      throw new Error(`No ${takesInput ? 'usable ' : ''}${selector} ${text ?? ''} in: ${await glance('body')}`);
    });
    return '[data-test-target]';
  }

  /** Input to a control that is disabled, behind a closing dialog or in an old row goes astray without a sign. */
  const locateUsable = (selector, text?) => locate(selector, text, { takesInput: true });

  /** Without the event, the field's next drawing would bring its old text back. Gives a selector for the field. */
  async function replaceText(selector, text) {
    const target = await locateUsable(selector);
    const replace = (css, value) =>
      void Object.assign(document.querySelector(css), { value }).dispatchEvent(new Event('input', { bubbles: true }));
    await driver.evaluate(replace, target, text);
    return target;
  }

  return {
    ...driver,
    glance,
    settled,
    texts,
    text: async (selector) => (await texts(selector)).join('\n'),
    waitFor: locate,

    async click(selector, text?, options?) {
      const target = await locateUsable(selector, text);
      await driver.click(target, options).catch(async (error) => {
        // The element was drawn anew between finding and clicking it.
        if ((await glance(target)).length > 0) throw error;
        await driver.click(await locateUsable(selector, text), options);
      });
    },

    async reload() {
      await driver.evaluate(() => {
        document.body.dataset.testReloading = '';
        setTimeout(() => location.reload());
      });
      await until(() => document.querySelector('body:not([data-test-reloading]) main'));
    },

    /** What the system's clipboard holds, found by pasting it. */
    async pasted() {
      await driver.evaluate(() => {
        window.testFocus = document.activeElement;
        document.body.appendChild(document.createElement('textarea')).focus({ preventScroll: true });
      });
      await driver.press('Control', 'v');
      return driver.evaluate(() => {
        const field = document.querySelector('textarea');
        field.remove();
        window.testFocus.focus();
        return field.value;
      });
    },

    /** A property of the first element that matches. */
    async read(selector, property) {
      await settled();
      return driver.evaluate((css, name) => document.querySelector(css)[name], await locate(selector), property);
    },

    /** Replaces the field's text. A line break presses Enter. */
    async fill(selector, text) {
      await driver.type(await replaceText(selector, ''), text);
    },

    /** Replaces the field's text in one piece, as pasting does, and presses Enter. That is much quicker than typing. */
    async enter(selector, text) {
      await driver.type(await replaceText(selector, text), '\n');
    },

    async choose(selector, value) {
      await locate(`${selector} option`, value);
      const select = (css, chosen) => {
        Object.assign(document.querySelector(css), { value: chosen }).dispatchEvent(
          new Event('change', { bubbles: true }),
        );
      };
      await driver.evaluate(select, selector, value);
    },
  };
}
