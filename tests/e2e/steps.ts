export const ADDRESS = 'input[aria-label="Address"]';
export const labelled = (label) => `[aria-label="${label}"]`;
export const cells = (attribute) => `.grid td[data-attribute="${attribute}"]`;
export const detailValue = (attribute) => `.detail [data-attribute="${attribute}"] > dd .value`;

export async function connectedPanel(browser, text) {
  const panel = await browser.openPanel();
  await panel.fill(ADDRESS, `${text}\n`);
  await panel.waitFor('.grid tbody tr');
  return panel;
}

export async function openEntity(panel, name) {
  await panel.click(`[data-entity="${name}"]`);
  await panel.waitFor(`${labelled(`${name} records`)}[aria-busy="false"]`);
}

export async function openRecord(panel, entity, text) {
  await openEntity(panel, entity);
  await panel.click('.grid td', text);
  await panel.waitFor('.detail dd', text);
}
