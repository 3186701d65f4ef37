import { readFileSync } from 'node:fs';
import { parse } from 'yaml';

export const monitoringFile = (name) => `docker/monitoring/${name}`;

const read = (name) => readFileSync(monitoringFile(name), 'utf8');

export const alertRules = () => parse(read('alerts.yml')).groups.flatMap(({ rules }) => rules);

export const testedAlerts = () =>
  [...read('alerts.test.yml').matchAll(/alertname="(\w+)"/g)].map(([, name]) => name);

export const dashboardQueries = () =>
  JSON.parse(read('dashboard.json')).panels.flatMap(({ targets = [] }) => targets.map(({ expr }) => expr));

const labelsIn = (text = '') =>
  Object.fromEntries(
    [...text.matchAll(/(\w+)="((?:\\.|[^"\\])*)"/g)].map(([, name, value]) => [name, value]),
  );

/** The metrics that a query names, each with the labels that it asks to be equal. Prometheus adds `job`. */
export const selectorsIn = (query) =>
  [...query.matchAll(/\b((?:hummingbird|process)_\w+)(?:\{(.*?)\})?/g)].map(([, name, matchers]) => {
    const labels = labelsIn(matchers);
    delete labels.job;
    return { name, labels };
  });

export async function scrape(port) {
  const text = await (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
  const series = [...text.matchAll(/^(\w+)\{(.*)\} (\S+)$/gm)].map(([, name, labels, value]) => ({
    name,
    labels: labelsIn(labels),
    value: Number(value),
  }));
  /** The sum of the series that have these labels, or undefined if there is none. */
  const value = (name, labels = {}) => {
    const found = series.filter(
      (each) =>
        each.name === name && Object.entries(labels).every(([key, wanted]) => each.labels[key] === wanted),
    );
    return found.length === 0 ? undefined : found.reduce((sum, each) => sum + each.value, 0);
  };
  return { text, value };
}

export async function probe(port, kind) {
  const response = await fetch(`http://127.0.0.1:${port}/health/${kind}`);
  return { status: response.status, text: await response.text() };
}
