import { installOptInRules } from '../opt-in.js';
import { canonicalName } from './canonical-name.js';
import { findExtendedRows } from './extended.js';

installOptInRules({ findRows: findExtendedRows, canonicalName });
