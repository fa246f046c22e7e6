import { REPORT_VERSION, type Report } from '../../explorer/contract/report.js';
import { printableJson } from '../printable.js';

export function renderJson(reports: readonly Report[]): string {
  return printableJson(reports.length === 1 ? reports[0] : { version: REPORT_VERSION, reports });
}
