import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { asBuffer } from '../../core/platform/node.js';
import { ROW_SIZE } from '../../core/scan/rows.js';
import { scanWhole } from '../../core/scan/whole.js';
import type { Annotator } from '../../operations/annotate/annotator.js';
import { addFindings, findingsIn } from '../../operations/annotate/values.js';
import { type Answerer, type Properties, variablesOf } from './protocol.js';

const fromBytes = (value: unknown): Properties => JSON.parse(Buffer.from(JSON.stringify(value), 'latin1').toString());
const toBytes = (value: unknown): Properties => JSON.parse(Buffer.from(JSON.stringify(value)).toString('latin1'));

/** The fields are those of the record in the text, and the variables that rsyslog has parsed from it. */
function annotateFields(annotator: Annotator, message: Properties): Properties {
  const variables = fromBytes(variablesOf(message));
  const findings = findingsIn(annotator, variables);
  const text = Buffer.from(String(message.msg ?? message.rawmsg ?? ''), 'latin1');
  scanWhole(annotator.plan, text, (window) => {
    for (let row = 0; row < window.rowsEnd; row += ROW_SIZE)
      findings.push(annotator.finding(window, row, (offset) => offset));
  });
  const { related, observables } = variables;
  return toBytes(addFindings(annotator, { related, observables }, findings));
}

export function annotatingAnswerer(annotator: Annotator): Answerer {
  const out = new ByteBuffer();
  const annotateText = (message: Properties): Properties => {
    const { related, observables } = variablesOf(message);
    const event = JSON.stringify({ message: message.msg ?? message.rawmsg, related, observables });
    out.length = 0;
    annotator.annotate(out, Buffer.from(Buffer.from(event, 'latin1').toString()));
    const { message: _, ...fields } = JSON.parse(asBuffer(out.contents()).toString('latin1'));
    return fields;
  };
  return (message) => {
    const fields = annotator.plan.fields ? annotateFields(annotator, message) : annotateText(message);
    return Object.keys(fields).length > 0 ? { '$!': fields } : {};
  };
}
